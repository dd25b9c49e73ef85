// Reading a case again with other values of its constants, and telling what they change.
#pragma once

#include "case/case.hpp"

namespace skewflow {

// What a Case was read from.
class CaseSource {
 public:
  CaseSource() = default;
  CaseSource(std::string yaml, std::vector<std::string> settings, std::filesystem::path file);
  static CaseSource of_file(const std::filesystem::path& file, const std::vector<std::string>& settings);

  // With these values in place of the constants' own. Throws InputError.
  Case read(const Constants& values = {}) const;

 private:
  std::string yaml_;
  std::vector<std::string> settings_;
  std::filesystem::path file_;
  std::filesystem::path absolute_file_;
};

Constants constants_of(const Case& setup);

// The first key that differs among those that a running solver is built on; empty if none does.
std::string changed_structure(const Case& before, const Case& after);

// Whether the equations differ in more than the values that boundaries give to the transported fields.
bool has_other_terms(const Case& before, const Case& after);

}  // namespace skewflow
