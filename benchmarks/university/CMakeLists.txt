add_executable(generate_university main.cc university.cc)
target_include_directories(generate_university PRIVATE ${PROJECT_SOURCE_DIR})
