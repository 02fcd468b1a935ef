#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/input/load_plan.h"
#include "cli/options/command.h"
#include "cli/security/credential_options.h"
#include "common/base/address.h"
#include "master/master_options.h"
#include "master/service/service.h"

namespace atl::cli {

// The store that a client command works on: a server's, one in a directory, or a scratch store made
// from files. It stays open, and a scratch store stays on disk, until this is destroyed.
class Target {
 public:
  enum class Use {
    kWatch,  // Only a server will do.
    kInspect,
    kLoad,    // Makes the store if the directory has none.
    kUpdate,  // Does so too, and takes the options of SPARQL.
    kQuery,   // Takes --from, and the options of SPARQL.
    kShell,   // Like kQuery, with updates.
  };

  explicit Target(Use use);
  ~Target();
  Target(const Target&) = delete;
  Target& operator=(const Target&) = delete;

  // `options`, and after them the target's own.
  std::vector<Option> WithOptions(std::vector<Option> options);
  absl::Status Check();

  // `files` gives the base and the encoding for --from.
  absl::StatusOr<Service*> Open(Interrupts& interrupts, const DocumentInfo& files = {});

  // For a command that reads or deletes triples.
  Option AuthorisationsOption();
  const Access& access() const { return access_; }

  bool reads_standard_input() const;
  bool is_scratch() const { return !from_.empty(); }

  // Where the store is, for messages: "at HOST:PORT" or "in DIR".
  std::string Describe() const;

 private:
  bool takes_files() const { return use_ == Use::kQuery || use_ == Use::kShell; }
  std::vector<Option> InProcessOptions();
  absl::Status OpenServer(const Address& address, Interrupts& interrupts);
  absl::Status OpenDirectory();
  absl::Status OpenScratch(Interrupts& interrupts, const DocumentInfo& files);

  Use use_;
  std::optional<Address> server_;
  ClientSecurity security_;
  Access access_;
  std::vector<std::string> from_;
  MasterOptions master_;
  std::optional<size_t> slave_count_;
  std::string in_process_option_;  // One that was given, and that a server would not heed.
  std::filesystem::path scratch_;
  std::unique_ptr<Service> store_;
};

}  // namespace atl::cli
