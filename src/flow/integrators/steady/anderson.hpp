// Anderson mixing: of the last few results of a fixed-point iteration, take the combination with the least residual.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "flow/archive.hpp"
#include "kernels/anderson.hpp"

namespace skewflow {

class Anderson {
 public:
  static constexpr int kWindow = kernels::kMixWindow;

  explicit Anderson(const Layout& layout) : layout_(layout) {}

  // A flux, which has a `face_axis`, follows the mix but has no say in it. Fluxes are added last.
  void add(const std::string& name, const Scalars& field, std::optional<int> face_axis = {});

  void begin();                                 // before the iteration
  void mix(const std::vector<double>& scales);  // after it, with a size for each variable but the fluxes; collective
  void undo();                                  // back to begin()

  void save_or_load(Archive& archive);

 private:
  struct Variable {
    std::string name;
    kernels::MixHistory history;
    std::optional<int> face_axis;
  };

  kernels::MixWeights least_squares(const double* rhs, int columns) const;

  const Layout& layout_;
  std::vector<Variable> variables_;
  std::int64_t iterations_ = 0;  // since the history was last emptied
  double least_residual_ = 0;
  std::array<std::array<double, kWindow>, kWindow> products_{};
};

}  // namespace skewflow
