# atoll_protos(NAME FOLDER) compiles a folder's .proto files into a library. Their headers are
# included by the path under protos/, such as "atoll/node/plan.pb.h".
function(atoll_protos name folder)
  file(GLOB protos CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/*.proto)
  if(NOT protos)
    add_library(${name} INTERFACE)
    return()
  endif()
  add_library(${name} STATIC)
  foreach(proto ${protos})
    string(REGEX REPLACE "\\.proto$" "" stem ${CMAKE_CURRENT_BINARY_DIR}/${proto})
    set(outputs ${stem}.pb.cc ${stem}.pb.h)
    set(flags --cpp_out=${CMAKE_CURRENT_BINARY_DIR})
    file(STRINGS ${proto} services REGEX "^service ")
    if(services)
      list(APPEND outputs ${stem}.grpc.pb.cc ${stem}.grpc.pb.h)
      list(APPEND flags --grpc_out=${CMAKE_CURRENT_BINARY_DIR}
                        --plugin=protoc-gen-grpc=${GRPC_CPP_PLUGIN})
    endif()
    add_custom_command(
      OUTPUT ${outputs}
      COMMAND protobuf::protoc -I. ${flags} ${proto}
      COMMAND ${CMAKE_COMMAND} -P ${PROJECT_SOURCE_DIR}/cmake/RenameNamespace.cmake ${outputs}
      DEPENDS ${proto}
      WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
    target_sources(${name} PRIVATE ${outputs})
  endforeach()
  target_compile_options(${name} PRIVATE -w -O1 -g0)
  target_include_directories(${name} SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${name} PUBLIC protobuf::libprotobuf PkgConfig::Grpc)
endfunction()

atoll_protos(api_protos atoll/v1)
atoll_protos(node_protos atoll/node)
