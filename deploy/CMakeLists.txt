# What `cmake --install` puts in place. deploy/package makes the Debian package of the same files.
install(TARGETS atoll RUNTIME DESTINATION bin)
install(DIRECTORY ../protos/atoll/v1 DESTINATION include/atoll)
install(FILES ../README.md DESTINATION share/doc/atoll)
install(DIRECTORY ../docs ../examples DESTINATION share/doc/atoll PATTERN __pycache__ EXCLUDE)
install(FILES system/master.conf system/serve.conf system/slave.conf DESTINATION share/atoll)
install(CODE "set(ATOLL_PROGRAM [[$<TARGET_FILE:atoll>]])")
install(SCRIPT ${PROJECT_SOURCE_DIR}/cmake/InstallGenerated.cmake)
