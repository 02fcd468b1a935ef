# cmake -DOUTPUT=FILE.cc -P EmbedConsole.cmake FILE...
#
# Writes the definitions of master/console/assets.h. In an HTML file, @VERSION@ becomes a digest of
# all the files.
set(files "")
set(digests "")
math(EXPR last "${CMAKE_ARGC} - 1")
foreach(index RANGE 4 ${last})
  list(APPEND files ${CMAKE_ARGV${index}})
  file(SHA256 ${CMAKE_ARGV${index}} digest)
  string(APPEND digests ${digest})
endforeach()
string(SHA256 VERSION ${digests})
string(SUBSTRING ${VERSION} 0 16 VERSION)

set(entries "")
foreach(file IN LISTS files)
  cmake_path(GET file FILENAME name)
  file(READ ${file} content)
  if(name MATCHES "\\.html$")
    string(CONFIGURE "${content}" content @ONLY)
  endif()
  string(APPEND entries "    {\"${name}\", R\"embedded(${content})embedded\"sv},\n")
endforeach()

file(WRITE ${OUTPUT} "#include \"master/console/assets.h\"

namespace atl {

using namespace std::string_view_literals;

constexpr ConsoleAsset kAssets[] = {
${entries}};

std::span<const ConsoleAsset> ConsoleAssets() { return kAssets; }
std::string_view ConsoleVersion() { return \"${VERSION}\"; }

}  // namespace atl
")
