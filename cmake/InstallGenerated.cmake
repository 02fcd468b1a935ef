# Runs during `cmake --install`, since only then is the prefix known. It installs the files that
# ATOLL_PROGRAM prints, and a systemd unit for each kind of server.
cmake_path(ABSOLUTE_PATH CMAKE_INSTALL_PREFIX NORMALIZE OUTPUT_VARIABLE prefix)
string(REGEX REPLACE "/$" "" prefix "${prefix}")

function(install_text path text)
  set(file "$ENV{DESTDIR}${prefix}/${path}")
  message(STATUS "Installing: ${file}")
  file(WRITE "${file}" "${text}")
  file(CHMOD "${file}" PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)
  set_property(GLOBAL APPEND PROPERTY atoll_generated "${prefix}/${path}")
endfunction()

function(install_output path)
  execute_process(COMMAND "${ATOLL_PROGRAM}" ${ARGN} OUTPUT_VARIABLE text
                  COMMAND_ERROR_IS_FATAL ANY)
  install_text(${path} "${text}")
endfunction()

install_output(share/man/man1/atoll.1 --manual)
install_output(share/bash-completion/completions/atoll --completion bash)
if(prefix STREQUAL "/usr")
  install_output(share/zsh/vendor-completions/_atoll --completion zsh)
else()
  install_output(share/zsh/site-functions/_atoll --completion zsh)
endif()

file(READ "${CMAKE_CURRENT_LIST_DIR}/../deploy/system/atoll.service.in" template)
string(REPLACE "%" "%%" program "${prefix}/bin/atoll")
foreach(ROLE master serve slave)
  set(DIRECTORY /)
  set(STOP 105)
  set(DATA /var/lib/atoll)
  set(COMMAND "\"${program}\" ${ROLE} --config /etc/atoll/${ROLE}.conf")
  string(CONFIGURE "${template}" unit @ONLY)
  install_text(lib/systemd/system/atoll-${ROLE}.service "${unit}")
endforeach()

get_property(generated GLOBAL PROPERTY atoll_generated)
list(APPEND CMAKE_INSTALL_MANIFEST_FILES ${generated})
