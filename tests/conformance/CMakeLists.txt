atoll_library(conformance DEPS api_http federation reference test_cluster)
atoll_unoptimised(conformance)
