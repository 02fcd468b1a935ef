atoll_library(slave_spare DEPS scan spare)
