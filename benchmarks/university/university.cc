#include "benchmarks/university/university.h"

#include <algorithm>
#include <array>
#include <random>
#include <string_view>
#include <vector>

namespace atl::university {
namespace {

constexpr uint64_t kDepartmentsAUniversity = 16;
constexpr uint64_t kDegreeGivers = 500;  // Most degrees are from the first universities.

constexpr std::array kGivenNames = {"Ada",  "Bao",  "Cem", "Dara", "Eli", "Femi", "Gita", "Hana",
                                    "Ivo",  "Jun",  "Kai", "Lena", "Mio", "Noor", "Olu",  "Pia",
                                    "Rafi", "Sora", "Teo", "Uma",  "Vik", "Wren", "Yara", "Zoë"};
constexpr std::array kSyllables = {"al", "ber", "cor", "dun", "el",  "far", "gan", "hol",
                                   "is", "kov", "lin", "mar", "nov", "ost", "ren", "sun"};
constexpr std::array kFields = {"Algebra",    "Botany",     "Chemistry",  "Drama",
                                "Ecology",    "Film",       "Geology",    "History",
                                "Irrigation", "Journalism", "Law",        "Music",
                                "Navigation", "Optics",     "Philosophy", "Robotics"};
constexpr std::array kTopics = {"Patterns", "Limits", "Origins",  "Models",
                                "Measures", "Cycles", "Networks", "Errors"};

std::string UniversityIri(uint64_t number) {
  return "<http://u" + std::to_string(number) + ".example.org/>";
}

std::string Quoted(const std::string& text) { return '"' + text + '"'; }

std::string Typed(const std::string& text, std::string_view datatype) {
  return Quoted(text).append("^^<http://www.w3.org/2001/XMLSchema#").append(datatype).append(">");
}

std::string Integer(uint64_t value) { return Typed(std::to_string(value), "integer"); }

class Department {
 public:
  Department(uint64_t seed, uint64_t number, std::string& out)
      : random_(seed * 0x9e3779b97f4a7c15 + number),
        university_(number / kDepartmentsAUniversity),
        index_(number % kDepartmentsAUniversity),
        host_("u" + std::to_string(university_) + ".example.org"),
        path_("http://" + host_ + "/d" + std::to_string(index_)),
        iri_("<" + path_ + ">"),
        out_(out) {}

  uint64_t Write() {
    WriteOrganisations();
    for (uint64_t left = Between(24, 48); left > 0; --left) WriteTeacher();
    State(teachers_[0].iri, "heads", iri_);
    for (uint64_t i = 0, count = teachers_.size() * Between(8, 14); i < count; ++i)
      WriteStudent(i, false);
    for (uint64_t i = 0, count = teachers_.size() * Between(2, 4); i < count; ++i)
      WriteStudent(i, true);
    for (uint64_t i = 0, count = teachers_.size() * Between(6, 14); i < count; ++i) WritePaper(i);
    return triples_;
  }

 private:
  struct Teacher {
    std::string iri;
    std::vector<std::string> doctoral_students;
  };

  // The standard fixes the engine's numbers, but not those of its distributions.
  uint64_t Below(uint64_t end) { return random_() % end; }
  uint64_t Between(uint64_t least, uint64_t most) { return least + Below(most - least + 1); }

  // Favours small numbers.
  uint64_t Skewed(uint64_t end) { return Below(Below(end) + 1); }

  template <typename List>
  const auto& Pick(const List& list) {
    return list[Below(list.size())];
  }

  std::string Member(std::string_view kind, uint64_t number) const {
    return ("<" + path_ + "/").append(kind).append(std::to_string(number)).append(">");
  }

  void State(std::string_view subject, std::string_view property, std::string_view object) {
    out_.append(subject).append(" <http://example.org/campus#").append(property).append("> ");
    out_.append(object).append(" .\n");
    ++triples_;
  }

  void StateType(std::string_view subject, std::string_view type) {
    out_.append(subject).append(" <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> ");
    out_.append("<http://example.org/campus#").append(type).append("> .\n");
    ++triples_;
  }

  // Up to `count` different ones.
  void StateSome(std::string_view subject, std::string_view property,
                 const std::vector<std::string>& objects, uint64_t count) {
    std::vector<uint64_t> stated;
    for (; count > 0 && !objects.empty(); --count) {
      const uint64_t chosen = Skewed(objects.size());
      if (std::ranges::count(stated, chosen) > 0) continue;
      stated.push_back(chosen);
      State(subject, property, objects[chosen]);
    }
  }

  void WriteOrganisations() {
    const std::string university = UniversityIri(university_);
    if (index_ == 0) {
      StateType(university, "University");
      State(university, "name", Quoted("University " + std::to_string(university_)));
      State(university, "founded", Integer(Between(1200, 2000)));
    }
    StateType(iri_, "Department");
    State(iri_, "name", Quoted(kFields[index_]) + "@en");
    State(iri_, "partOf", university);
    for (uint64_t i = 0, count = Between(6, 18); i < count; ++i) {
      const std::string& lab = labs_.emplace_back(Member("lab", i));
      StateType(lab, "Lab");
      State(lab, "partOf", i > 3 && Below(3) == 0 ? labs_[Below(i)] : iri_);
    }
  }

  std::string WritePerson(std::string_view kind, uint64_t number, std::string_view type) {
    std::string person = Member(kind, number);
    StateType(person, type);
    std::string name = Pick(kGivenNames);
    const size_t family = name.append(" ").size();
    for (int i = 0; i < 3; ++i) name.append(Pick(kSyllables));
    name[family] += 'A' - 'a';
    State(person, "name", Quoted(name));
    State(person, "mail",
          Quoted(std::string(kind) + std::to_string(number) + "@d" + std::to_string(index_) + "." +
                 host_));
    return person;
  }

  void StateDegree(std::string_view person) {
    State(person, "degreeFrom",
          UniversityIri(Below(20) == 0 ? university_ : Skewed(kDegreeGivers)));
  }

  void WriteTeacher() {
    const uint64_t number = teachers_.size();
    const std::string teacher =
        WritePerson("teacher", number, number % 3 == 0 ? "Professor" : "Lecturer");
    State(teacher, "worksIn", iri_);
    State(teacher, "joins", Pick(labs_));
    State(teacher, "salary", Integer(Between(400, 1500) * 100));
    if (Below(4) != 0) State(teacher, "room", Quoted("R" + std::to_string(Between(100, 499))));
    StateDegree(teacher);
    for (uint64_t left = Between(1, 4); left > 0; --left) {
      const std::string& course = courses_.emplace_back(Member("course", courses_.size()));
      StateType(course, "Course");
      State(course, "title", Title());
      State(course, "credits", Integer(Between(2, 10)));
      State(teacher, "teaches", course);
    }
    teachers_.push_back({teacher});
  }

  void WriteStudent(uint64_t number, bool doctoral) {
    const std::string student = doctoral ? WritePerson("doctoral", number, "DoctoralStudent")
                                         : WritePerson("student", number, "Student");
    State(student, "studiesIn", iri_);
    std::string date = std::to_string(Between(2015, 2025));
    date.append("-0").append(std::to_string(Between(1, 9))).append("-01");
    State(student, "enrolled", Typed(date, "date"));
    StateSome(student, "attends", courses_, doctoral ? Between(1, 3) : Between(2, 6));
    if (!doctoral && Below(5) != 0) return;
    Teacher& mentor = teachers_[Skewed(teachers_.size())];
    State(student, "mentor", mentor.iri);
    if (!doctoral) return;
    mentor.doctoral_students.push_back(student);
    StateDegree(student);
  }

  void WritePaper(uint64_t number) {
    const std::string paper = Member("paper", number);
    const Teacher& author = teachers_[Skewed(teachers_.size())];
    StateType(paper, "Paper");
    State(paper, "title", Title());
    State(paper, "year", Integer(Between(1990, 2025)));
    State(paper, "author", author.iri);
    StateSome(paper, "author", author.doctoral_students, Below(3));
    StateSome(paper, "cites", papers_, Below(4));
    papers_.push_back(paper);
  }

  std::string Title() {
    std::string title = Pick(kTopics);
    title.append(" in ").append(kFields[index_]).append(" ");
    return Quoted(title.append(std::to_string(Between(1, 99)))) + "@en";
  }

  std::mt19937_64 random_;
  uint64_t university_;
  uint64_t index_;  // Within the university.
  std::string host_;
  std::string path_;
  std::string iri_;
  std::string& out_;
  uint64_t triples_ = 0;
  std::vector<std::string> labs_;
  std::vector<std::string> courses_;
  std::vector<std::string> papers_;
  std::vector<Teacher> teachers_;
};

}  // namespace

uint64_t WriteDepartment(uint64_t seed, uint64_t number, std::string& out) {
  return Department(seed, number, out).Write();
}

}  // namespace atl::university
