// Anderson mixing: of the last few results of a fixed-point iteration, take the combination with the least residual.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "kernels/anderson.hpp"
#include "layout/layout.hpp"

namespace skewflow {

class Anderson {
 public:
  static constexpr int kWindow = kernels::kMixWindow;

  struct Variable {
    std::string name;
    kernels::MixHistory history;
    int scale = 0;                 // which of mix()'s scales measures it
    std::optional<int> face_axis;  // a flux follows the mix but has no say in it
  };

  explicit Anderson(const Layout& layout) : layout_(layout) {}

  void add(const std::string& name, const Scalars& field, int scale, std::optional<int> face_axis = {});
  void begin();                                   // before the iteration
  void mix(const std::array<double, 3>& scales);  // after it; collective

  // The state that a restart needs.
  std::vector<Variable> variables;
  double iterations = 0;  // since the history was last emptied
  double least_residual = 0;
  std::array<std::array<double, kWindow>, kWindow> products{};

 private:
  kernels::MixWeights least_squares(const double* rhs, int columns) const;

  const Layout& layout_;
};

}  // namespace skewflow
