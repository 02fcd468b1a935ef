#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "master/sparql/grammar/context.h"

namespace atl::sparql {

// What a copy of the node costs against Resource::kExpandedBytes.
size_t TextBytes(const Node& node);

// Whether the token can begin a subject or an object.
bool AtGraphNode(const TokenStream& tokens);

// Adds a run of triples and paths to `bgp`, and brings their variables into scope. `bgp_number`
// tells this basic graph pattern from the others, which may not share its blank node labels.
void ParseTriplesBlock(Context& context, uint32_t bgp_number, ParsedPattern& bgp);

// Numbers the blank nodes of the blocks that share their labels.
struct TemplateBlanks {
  absl::flat_hash_map<std::string_view, size_t> numbers;  // By label.
  size_t count = 0;
  size_t closed = 0;  // The nodes below this number are an earlier operation's, and may not recur.
};

// What may stand in triples that are written and not matched.
struct TemplateRules {
  std::string_view name = "a template";  // For messages.
  bool is_data = false;                  // Refuses variables, and a literal as a subject.
  TemplateBlanks* blanks = nullptr;      // Null refuses blank nodes.
};

using TripleHandler =
    std::function<void(const Node& subject, const Node& predicate, Node&& object)>;

// A run of triples without paths. Their blank nodes are terms, with labels made anew, and their
// variables stay out of scope.
void ParseTemplateBlock(Context& context, const TemplateRules& rules, const TripleHandler& handler);
std::vector<TriplePattern> ParseTemplateBlock(Context& context, const TemplateRules& rules);

// The template of a CONSTRUCT, with its braces.
std::vector<TriplePattern> ParseTemplate(Context& context);

// The basic graph pattern that a template also stands for in CONSTRUCT WHERE and DELETE WHERE.
ParsedPattern TemplateToPattern(Context& context, std::span<const TriplePattern> triples);

}  // namespace atl::sparql
