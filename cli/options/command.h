#pragma once

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/terminal/interrupts.h"
#include "common/base/status.h"

namespace atl::cli {

// Takes one value of an option. A flag's value is "true" or "false".
using Setter = std::function<absl::Status(const std::string&)>;

struct Option {
  std::string name;        // Without dashes.
  std::string value_name;  // For the help, such as "SIZE". Empty for a flag.
  std::string help;
  Setter set;
  bool required = false;
  bool repeatable = false;
  bool positional = false;
};

struct CommandSyntax {
  std::string name;
  std::string summary;
  std::vector<Option> options;
  std::string notes;          // Ends the help, with examples.
  bool takes_config = false;  // Whether --config FILE can give the options.
};

class Command {
 public:
  virtual ~Command() = default;

  // Its options write to this command.
  virtual CommandSyntax Syntax() = 0;

  // Judges the options together. A failure here or in a Setter is wrong usage.
  virtual absl::Status Check() = 0;

  // For --check-config: reads the files that a start would, and judges the rest as it would.
  virtual absl::Status Rehearse() { return absl::OkStatus(); }

  virtual absl::Status Run(Interrupts& interrupts) = 0;
};

// A Setter that puts parse(value), a StatusOr, in `target`.
template <typename Target, typename Parse>
Setter Into(Target& target, Parse parse) {
  return [&target, parse](const std::string& value) {
    ASSIGN_OR_RETURN(target, parse(value));
    return absl::OkStatus();
  };
}

// A Setter that appends parse(value) to `list`.
template <typename Element, typename Parse>
Setter Onto(std::vector<Element>& list, Parse parse) {
  return [&list, parse](const std::string& value) {
    ASSIGN_OR_RETURN(Element element, parse(value));
    list.push_back(std::move(element));
    return absl::OkStatus();
  };
}

}  // namespace atl::cli
