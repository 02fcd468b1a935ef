atoll_library(store_pages DEPS codec kv partition)
