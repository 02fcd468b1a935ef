// SERVICE, whose endpoint is a constant or comes from the rows so far.

#include "common/base/status.h"
#include "master/planner/translator.h"

namespace atl {

Relation Translator::JoinService(Input input, const Pattern& service, const Scope& scope) {
  ServiceCall call = {.query = service.service_query, .silent = service.silent};
  VariableSet variables;
  for (const Variable variable : analysis_.Of(service).possible) {
    const std::string& name = query_.variable_names[static_cast<size_t>(variable)];
    if (name.empty()) continue;
    variables.Add(variable);
    call.names.push_back(name);
  }
  Relation rows = Open(std::move(input), scope);
  const auto* endpoint = std::get_if<Variable>(&service.name);
  if (endpoint == nullptr) {
    call.endpoint = std::get<Term>(service.name).value;
    return builder_.HashJoin(std::move(rows),
                             builder_.Service({}, std::nullopt, variables, std::move(call)));
  }
  if (!rows.possible.Has(*endpoint)) {
    builder_.Fail(absl::InvalidArgumentError(
        Cat("SERVICE ?", query_.variable_names[static_cast<size_t>(*endpoint)],
            ": no pattern before it binds the variable to an endpoint")));
  }
  // A row with no endpoint must not meet the answers of every endpoint.
  const Variable key = builder_.NewVariable();
  rows = builder_.Extend(
      std::move(rows), key,
      Call(Function::kCoalesce, {VariableExpression(*endpoint), ConstantOf(BooleanId(false))}));
  rows.certain.Add(key);
  const Spooled spooled = builder_.Spool(std::move(rows));
  Relation endpoints = builder_.Distinct(builder_.ReplayOnce(spooled, {key}), Reader::kMaster);
  Relation answers = builder_.Service(std::move(endpoints), key, variables, std::move(call));
  return builder_.HashJoin(builder_.Replay(spooled), std::move(answers));
}

}  // namespace atl
