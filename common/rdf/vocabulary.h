#pragma once

#include <string_view>

namespace atl::rdf {

inline constexpr std::string_view kNamespace = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
inline constexpr std::string_view kType = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";
inline constexpr std::string_view kFirst = "http://www.w3.org/1999/02/22-rdf-syntax-ns#first";
inline constexpr std::string_view kRest = "http://www.w3.org/1999/02/22-rdf-syntax-ns#rest";
inline constexpr std::string_view kNil = "http://www.w3.org/1999/02/22-rdf-syntax-ns#nil";
inline constexpr std::string_view kLangString =
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString";

}  // namespace atl::rdf

namespace atl::xsd {

inline constexpr std::string_view kNamespace = "http://www.w3.org/2001/XMLSchema#";
inline constexpr std::string_view kString = "http://www.w3.org/2001/XMLSchema#string";
inline constexpr std::string_view kBoolean = "http://www.w3.org/2001/XMLSchema#boolean";
inline constexpr std::string_view kInteger = "http://www.w3.org/2001/XMLSchema#integer";
inline constexpr std::string_view kDecimal = "http://www.w3.org/2001/XMLSchema#decimal";
inline constexpr std::string_view kFloat = "http://www.w3.org/2001/XMLSchema#float";
inline constexpr std::string_view kDouble = "http://www.w3.org/2001/XMLSchema#double";
inline constexpr std::string_view kDate = "http://www.w3.org/2001/XMLSchema#date";
inline constexpr std::string_view kDateTime = "http://www.w3.org/2001/XMLSchema#dateTime";
inline constexpr std::string_view kTime = "http://www.w3.org/2001/XMLSchema#time";
inline constexpr std::string_view kDuration = "http://www.w3.org/2001/XMLSchema#duration";
inline constexpr std::string_view kDayTimeDuration =
    "http://www.w3.org/2001/XMLSchema#dayTimeDuration";
inline constexpr std::string_view kYearMonthDuration =
    "http://www.w3.org/2001/XMLSchema#yearMonthDuration";
inline constexpr std::string_view kLong = "http://www.w3.org/2001/XMLSchema#long";
inline constexpr std::string_view kInt = "http://www.w3.org/2001/XMLSchema#int";
inline constexpr std::string_view kShort = "http://www.w3.org/2001/XMLSchema#short";
inline constexpr std::string_view kByte = "http://www.w3.org/2001/XMLSchema#byte";
inline constexpr std::string_view kNonNegativeInteger =
    "http://www.w3.org/2001/XMLSchema#nonNegativeInteger";
inline constexpr std::string_view kPositiveInteger =
    "http://www.w3.org/2001/XMLSchema#positiveInteger";
inline constexpr std::string_view kNonPositiveInteger =
    "http://www.w3.org/2001/XMLSchema#nonPositiveInteger";
inline constexpr std::string_view kNegativeInteger =
    "http://www.w3.org/2001/XMLSchema#negativeInteger";
inline constexpr std::string_view kUnsignedLong = "http://www.w3.org/2001/XMLSchema#unsignedLong";
inline constexpr std::string_view kUnsignedInt = "http://www.w3.org/2001/XMLSchema#unsignedInt";
inline constexpr std::string_view kUnsignedShort = "http://www.w3.org/2001/XMLSchema#unsignedShort";
inline constexpr std::string_view kUnsignedByte = "http://www.w3.org/2001/XMLSchema#unsignedByte";
inline constexpr std::string_view kGYear = "http://www.w3.org/2001/XMLSchema#gYear";
inline constexpr std::string_view kGYearMonth = "http://www.w3.org/2001/XMLSchema#gYearMonth";
inline constexpr std::string_view kAnyUri = "http://www.w3.org/2001/XMLSchema#anyURI";
inline constexpr std::string_view kDateTimeStamp = "http://www.w3.org/2001/XMLSchema#dateTimeStamp";

}  // namespace atl::xsd
