#pragma once

#include <cstdint>
#include <string>

// An invented world of universities, in N-Triples. Each has departments with teachers, students,
// courses and papers, and people hold degrees from other universities. A department depends only
// on the seed and its number, so a smaller graph is the start of a larger one.
namespace atl::university {

// Appends a department's triples, and returns their count. None occurs twice, here or in another.
uint64_t WriteDepartment(uint64_t seed, uint64_t number, std::string& out);

}  // namespace atl::university
