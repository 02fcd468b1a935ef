# esbuild bundles the TypeScript and the styles, and the result is compiled into the program.
# It checks no types: `.ci/lint types` does.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.ts *.css)
set(bundles ${CMAKE_CURRENT_BINARY_DIR}/main.js ${CMAKE_CURRENT_BINARY_DIR}/main.css)
set(credit "/* Includes CodeMirror, copyright Marijn Haverbeke and others, MIT licence. */")
add_custom_command(
  OUTPUT ${bundles}
  COMMAND ${CMAKE_COMMAND} -E env NODE_PATH=${CODEMIRROR_MODULES}
          ${ESBUILD} main.ts --bundle --minify --target=es2021 --log-level=warning
          --tsconfig=tsconfig.json --banner:js=${credit} --outdir=${CMAKE_CURRENT_BINARY_DIR}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  DEPENDS ${sources} tsconfig.json
  COMMENT "Bundling the console"
  VERBATIM)

set(assets ${CMAKE_CURRENT_SOURCE_DIR}/index.html ${CMAKE_CURRENT_SOURCE_DIR}/icon.svg ${bundles})
set(embed ${PROJECT_SOURCE_DIR}/cmake/EmbedConsole.cmake)
add_custom_command(
  OUTPUT assets.cc
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=assets.cc -P ${embed} ${assets}
  DEPENDS ${embed} ${assets}
  VERBATIM)

add_library(console STATIC assets.cc)
target_include_directories(console PUBLIC ${PROJECT_SOURCE_DIR})
