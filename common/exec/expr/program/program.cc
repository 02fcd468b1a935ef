#include "common/exec/expr/program/program.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "common/base/status.h"
#include "common/rdf/value/comparison.h"
#include "common/rdf/value/inline_id.h"

namespace atl {
namespace {

// A slice has as many rows as keep the intermediate results within this count.
constexpr size_t kResultsPerSlice = 128 << 10;
constexpr size_t kFewestSliceRows = 8;

enum class Dependence : uint8_t {
  kNothing,
  kAnnotation,  // Only the language or datatype of one column.
  kRow,
};

struct Part {
  Node* node = nullptr;
  Dependence dependence = Dependence::kNothing;
  size_t column = 0;  // For kAnnotation.
  bool is_condition = false;
  std::optional<TermId> loaded;  // Of a constant node.
};

bool IsDeterministic(const Expression& call) {
  return call.function != Function::kRand && call.function != Function::kUuid &&
         call.function != Function::kStrUuid && call.function != Function::kBnode;
}

bool IsCondition(Function function) {
  return (function >= Function::kOr && function <= Function::kIn) || function == Function::kBound ||
         (function >= Function::kSameTerm && function <= Function::kIsNumeric) ||
         (function >= Function::kStrStarts && function <= Function::kContains) ||
         function == Function::kLangMatches || function == Function::kRegex;
}

class Compiler {
 public:
  Compiler(std::span<const Variable> columns, int64_t now_micros, Workbench& workbench,
           std::vector<std::unique_ptr<Node>>& nodes)
      : columns_(columns), now_micros_(now_micros), workbench_(workbench), nodes_(nodes) {}

  Part Compile(const Expression& expression) {
    switch (expression.function) {
      case Function::kConstant:
        return Constant(workbench_.Keep(expression.constant.view(), expression.constant_id));
      case Function::kVariable: {
        const std::optional<size_t> column = ColumnOf(expression);
        if (!column) return Constant(kUnbound);
        return {Add(MakeColumnNode(workbench_, *column)), Dependence::kRow};
      }
      case Function::kNow:
        return Constant(MomentId(Now()).value_or(kUnbound));
      default:
        return CompileCall(expression);
    }
  }

  // Spares a part that depends on less than the row from being evaluated for each.
  Part Seal(const Part& part) {
    if (part.dependence == Dependence::kAnnotation) {
      return {Computing(MakeAnnotationCacheNode(workbench_, part.column, *part.node)),
              Dependence::kRow, 0, part.is_condition};
    }
    if (part.dependence == Dependence::kRow || part.loaded) return part;
    constexpr uint32_t kOnlyRow = 0;
    workbench_.Start({}, 0, 1);
    const TermId loaded = workbench_.Keep(part.node->EvaluateAndLoad({&kOnlyRow, 1})[kOnlyRow]);
    if (workbench_.Finish().ok()) return Constant(loaded);
    // The failure must show only if a row comes to need this part.
    return {part.node, Dependence::kRow, 0, part.is_condition};
  }

  Node* AsCondition(const Part& part) {
    if (part.is_condition) return part.node;
    const auto truth = [](Arguments arguments, Scratch&) {
      return BooleanOrError(EffectiveBoolean(arguments[0]));
    };
    return Computing(MakeCallNode(workbench_, TruthKernel(), truth, true, {part.node}));
  }

  size_t computing_nodes() const { return computing_nodes_; }

 private:
  Node* Add(std::unique_ptr<Node> node) { return nodes_.emplace_back(std::move(node)).get(); }

  Node* Computing(std::unique_ptr<Node> node) {
    ++computing_nodes_;
    return Add(std::move(node));
  }

  Part Constant(TermId loaded) {
    Value spare;
    const TermId id = IsHandle(loaded) ? workbench_.Get(loaded, spare).id : loaded;
    return {.node = Add(MakeConstantNode(id != kUnbound ? id : loaded, loaded)),
            .is_condition = TagOf(loaded) == Tag::kBoolean,
            .loaded = loaded};
  }

  std::optional<size_t> ColumnOf(const Expression& expression) const {
    if (expression.function != Function::kVariable) return std::nullopt;
    const auto found = std::ranges::find(columns_, expression.variable);
    if (found == columns_.end()) return std::nullopt;
    return found - columns_.begin();
  }

  // In whole milliseconds, so that it is inline.
  Moment Now() const {
    const int64_t millis = FloorDivide(now_micros_, 1000);
    const Seconds instant{FloorDivide(millis, 1000),
                          FloorModulo(millis, 1000) * (kAttosPerSecond / 1000)};
    return {.instant = instant, .has_zone = true};
  }

  Part CompileArgument(const Expression& call, const Expression& argument) {
    if (call.function == Function::kLang || call.function == Function::kDatatype) {
      if (const std::optional<size_t> column = ColumnOf(argument)) {
        return {Computing(MakeLookalikeNode(workbench_, *column)), Dependence::kAnnotation,
                *column};
      }
    }
    return Compile(argument);
  }

  Part CompileCall(const Expression& call) {
    Part whole{.dependence = IsDeterministic(call) ? Dependence::kNothing : Dependence::kRow,
               .is_condition = IsCondition(call.function)};
    std::vector<Part> arguments;
    arguments.reserve(call.arguments.size());
    for (const Expression& argument : call.arguments) {
      const Part& part = arguments.emplace_back(CompileArgument(call, argument));
      if (part.dependence > whole.dependence) {
        whole.dependence = part.dependence;
        whole.column = part.column;
      } else if (part.dependence == Dependence::kAnnotation && part.column != whole.column) {
        whole.dependence = Dependence::kRow;
      }
    }
    for (Part& part : arguments) {
      if (part.dependence < whole.dependence) part = Seal(part);
    }
    std::unique_ptr<Node> node = MakeNode(call, arguments);
    if (node == nullptr) return Constant(kUnbound);
    whole.node = Computing(std::move(node));
    return whole;
  }

  // Null for an unknown function, or the wrong number of arguments.
  std::unique_ptr<Node> MakeNode(const Expression& call, std::span<const Part> arguments) {
    const bool is_junction = call.function == Function::kOr || call.function == Function::kAnd;
    std::vector<Node*> nodes;
    nodes.reserve(arguments.size());
    for (const Part& part : arguments) nodes.push_back(is_junction ? AsCondition(part) : part.node);
    if (is_junction) {
      return MakeJunctionNode(workbench_, call.function == Function::kOr, std::move(nodes));
    }
    if (call.function == Function::kCoalesce) return MakeCoalesceNode(workbench_, std::move(nodes));
    if (call.function == Function::kIn && !arguments.empty()) return MakeIn(arguments);
    if (call.function == Function::kIf && arguments.size() == 3) {
      return MakeIfNode(workbench_, *AsCondition(arguments[0]), *nodes[1], *nodes[2]);
    }
    ScalarFunction function = MakeFunction(call);
    if (!function) return nullptr;
    return MakeCallNode(workbench_, FindKernel(call), std::move(function), IsDeterministic(call),
                        std::move(nodes));
  }

  std::unique_ptr<Node> MakeIn(std::span<const Part> arguments) {
    std::vector<TermId> constants;
    std::vector<Node*> others;
    for (const Part& member : arguments.subspan(1)) {
      if (member.loaded) {
        constants.push_back(*member.loaded);
      } else {
        others.push_back(member.node);
      }
    }
    return MakeInNode(workbench_, *arguments[0].node, constants, std::move(others));
  }

  std::span<const Variable> columns_;
  int64_t now_micros_;
  Workbench& workbench_;
  std::vector<std::unique_ptr<Node>>& nodes_;
  size_t computing_nodes_ = 0;
};

}  // namespace

Program::Program(const Expression& expression, std::span<const Variable> columns,
                 const ExpressionContext& context)
    : workbench_(context) {
  Compiler compiler(columns, context.now_micros, workbench_, nodes_);
  const Part root = compiler.Seal(compiler.Compile(expression));
  value_ = root.node;
  condition_ = compiler.AsCondition(root);
  slice_rows_ = std::max(kFewestSliceRows, kResultsPerSlice / (compiler.computing_nodes() + 1));
}

absl::Status Program::Run(const Batch& batch, absl::FunctionRef<void(size_t, Rows)> consume) {
  for (size_t first = 0; first < batch.rows; first += slice_rows_) {
    const size_t rows = std::min(slice_rows_, batch.rows - first);
    if (all_rows_.size() < rows) {
      all_rows_.resize(rows);
      std::iota(all_rows_.begin(), all_rows_.end(), 0);
    }
    workbench_.Start(batch.columns, first, rows);
    if (workbench_.scratch().Running()) consume(first, {all_rows_.data(), rows});
    RETURN_IF_ERROR(workbench_.Finish());
  }
  return absl::OkStatus();
}

}  // namespace atl
