#pragma once

#include <functional>
#include <string_view>
#include <utility>

namespace atl {

using Warn = std::function<void(std::string_view)>;

// For warnings that travel in headers, of which clients take only a few kilobytes.
inline Warn WithinBudget(Warn warn) {
  constexpr size_t kBudget = 2000;
  constexpr size_t kOverhead = 64;
  return [warn = std::move(warn), spent = size_t{0}](std::string_view warning) mutable {
    if (spent > kBudget) return;
    spent += warning.size() + kOverhead;
    warn(spent > kBudget ? "there are more warnings; explain the query to see them all" : warning);
  };
}

}  // namespace atl
