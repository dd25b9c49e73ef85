// Small cases to vary, and the message that a bad one gets.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "base/errors.hpp"
#include "case/case.hpp"

namespace skewflow {

using Settings = std::vector<std::string>;

constexpr const char* kPeriodicBox = R"(grid: {cells: [4, 5, 6], periodic: [i, j, k]}
physics: {reynolds: 100}
time: {end: 1}
)";

// Tests name its lines by number.
constexpr const char* kCavity = R"(constants: {beta: 45*pi/180}
grid:
  cells: [8, 6]
  x: xi + eta*cos(beta)
  y: eta^2*sin(beta)
physics:
  reynolds: 1000000
  prandtl: 0.71
boundaries:
  lid: {faces: [jmax], type: wall, velocity: [0.5, 0]}
  walls: {faces: [imin, imax, jmin], type: wall, temperature: 1}
time: {end: 2, cfl: 0.8}
output:
  samples:
    middle: {from: [0.5, 0], to: [1.2, 0.7], points: 11}
)";

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  EXPECT_THAT(text, testing::HasSubstr(from));
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

inline std::string repeated(const std::string& text, std::size_t times) {
  std::string result;
  for (std::size_t n = 0; n < times; ++n) result += text;
  return result;
}

template <class Action>
std::string message_of(Action action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(accepted)";
}

inline std::string refusal(const std::string& yaml, const Settings& settings = {}) {
  return message_of([&] { parse_case(yaml, settings); });
}

}  // namespace skewflow
