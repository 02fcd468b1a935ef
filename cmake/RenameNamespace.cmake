# cmake -P RenameNamespace.cmake FILE...
#
# The C library declares a function ::atoll, so C++ can have no such namespace. This moves generated
# code to the project's namespace, atl. Names on the wire, such as "atoll.v1", stay as they are.
math(EXPR last "${CMAKE_ARGC} - 1")
foreach(index RANGE 3 ${last})
  file(READ ${CMAKE_ARGV${index}} code)
  string(REPLACE "namespace atoll" "namespace atl" code "${code}")
  string(REPLACE "atoll::" "atl::" code "${code}")
  file(WRITE ${CMAKE_ARGV${index}} "${code}")
endforeach()
