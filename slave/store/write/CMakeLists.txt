atoll_library(store_write DEPS exec store_pages)
