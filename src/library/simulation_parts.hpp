// What a Simulation holds.
#pragma once

#include <map>
#include <memory>
#include <optional>

#include "case/constants.hpp"
#include "flow/solver_parts.hpp"
#include "output/tables/point_tables.hpp"
#include "skewflow/skewflow.hpp"

namespace skewflow {

struct Simulation::Parts {
  // All that holds Views.
  struct OnDevice {
    OnDevice(const Case& setup, const Grid& grid, const Communicator& ranks) : solver(setup, grid, ranks) {}

    void forget_copies() {
      pressure = {};
      widened.clear();
    }

    Solver solver;
    Scalars volumes;
    Scalars pressure;                              // empty until asked for after a step
    std::map<const Real*, Array<double>> widened;  // likewise, in a build in single precision
  };

  Parts(const std::function<CaseSource()>& find_source, std::optional<int> communicator);

  OnDevice& device() const;  // throws once Kokkos has ended
  Solver& solver() const { return device().solver; }
  Flow& flow() const { return solver().parts().flow; }
  FieldView view(const Vectors& field, int component, int patch) const;

  Communicator ranks;
  CaseSource source;
  Constants replaced;  // by set_constants()
  Case setup;
  Grid grid;
  std::vector<Sample> probed;
  std::optional<PointSets> probes;  // of those, found when first read
  std::shared_ptr<std::optional<OnDevice>> held = std::make_shared<std::optional<OnDevice>>();
};

}  // namespace skewflow
