// Anderson mixing: of the last few results of a fixed-point iteration, take the combination with the least residual.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "flow/flow.hpp"
#include "kernels/anderson.hpp"

namespace skewflow {

class Anderson {
 public:
  static constexpr int kWindow = kernels::kMixWindow;

  // Mixes the new level of the fields and the pressure. The fluxes follow the mix, but have no say in it.
  explicit Anderson(const Flow& flow);

  void begin();  // before the iteration
  // After it, with a typical size of each field and of the pressure. A size of 0 leaves a field out. Collective.
  void mix(const std::vector<double>& sizes);
  void undo();  // back to begin()
  void forget() { iterations_ = 0; }

  void save_or_load(Archive& archive);

 private:
  struct Variable {
    std::string name;
    kernels::MixHistory history;
    std::optional<int> face_axis;
  };

  kernels::MixWeights least_squares(const double* rhs, int columns) const;

  const Flow& flow_;
  const Layout& layout_;
  std::vector<Variable> variables_;
  std::int64_t iterations_ = 0;  // since the history was last emptied
  double least_residual_ = 0;
  std::array<std::array<double, kWindow>, kWindow> products_{};
};

}  // namespace skewflow
