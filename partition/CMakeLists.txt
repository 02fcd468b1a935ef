atoll_library(partition DEPS rdf absl::flat_hash_map PkgConfig::XxHash ${METIS})

file(GLOB covers CONFIGURE_DEPENDS hierarchical/*.cc mincut/*.cc)
target_sources(partition PRIVATE ${covers})
