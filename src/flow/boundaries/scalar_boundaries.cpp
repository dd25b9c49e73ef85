// A scalar at the boundaries: a given value, a given flux, or what comes back through an outflow.
#include <algorithm>
#include <map>

#include "flow/state.hpp"
#include "kernels/boundary_fluxes.hpp"

namespace skewflow {
namespace {

std::vector<std::optional<Formula>> formulas_of(const FieldSpec& spec) {
  std::vector<std::optional<Formula>> formulas;
  formulas.reserve(spec.conditions.size());
  for (const ScalarCondition& condition : spec.conditions)
    formulas.push_back(condition.value ? condition.value : condition.flux);
  return formulas;
}

class ScalarBoundaries final : public FieldBoundaries {
 public:
  ScalarBoundaries(const Case& setup, const FieldSpec& spec, const Mesh& mesh, Boundaries& boundaries)
      : setup_(setup),
        mesh_(mesh),
        boundaries_(boundaries),
        conditions_(spec.conditions),
        formulas_(mesh, boundaries.faces, boundaries.faces_of, formulas_of(spec)) {
    given = new_components<Real>("boundary values", boundaries.faces.count(), 1);
    std::vector<int> marks;
    for (const BoundarySite& site : mesh.boundary.sites) marks.push_back(has_value_at(site) ? 1 : 0);
    has_value = to_device<int>("boundary has value", marks);
    varies_in_time = formulas_.vary_in_time();
  }

  void set_time(double time) override {
    if (!boundaries_.any || (is_set_ && !varies_in_time)) return;
    formulas_.evaluate(time, component(given, 0));
    const std::vector<Totals<2, 3>> totals = formulas_.totals();
    highest = -HUGE_VAL;
    lowest = HUGE_VAL;
    largest_flux = 0;
    std::map<BoundaryType, Totals<2>> of_type;  // the integral of the values, and their area
    for (std::size_t b = 0; b < totals.size(); ++b) {
      if (conditions_[b].flux) largest_flux = std::max(largest_flux, totals[b][kernels::kGivenLargest]);
      if (!conditions_[b].value) continue;
      highest = std::max(highest, totals[b][kernels::kGivenHighest]);
      lowest = std::min(lowest, -totals[b][kernels::kGivenLowest]);
      of_type[setup_.boundaries[b].type][0] += totals[b][kernels::kGivenIntegral];
      of_type[setup_.boundaries[b].type][1] += totals[b][kernels::kGivenArea];
    }
    for (const BoundaryType type : {BoundaryType::kInflow, BoundaryType::kOutflow}) {
      if (of_type[type][1] > 0) surroundings = of_type[type][0] / of_type[type][1];
    }
    is_set_ = true;
  }

  void fill_ghosts(const Vectors& field, Joins joins, const Vectors& values) const override {
    boundaries_.fill(field, joins, [&] { kernels::set_scalar_ghosts(boundaries_.faces, has_value, values, field); });
  }

  void add_fluxes(const State& state, const TransportedField& field, RightHandSide& rhs) const override {
    kernels::add_scalar_boundary_fluxes(boundaries_.faces, has_value, given, field.values, field.diffused, state.flux,
                                        field.spec.diffusivity, boundaries_.wall_law, state.velocity().diffused,
                                        rhs.source);
  }

  double dirichlet_share(int n) const override {
    const bool outflow = mesh_.boundary.stencils[n].kind == FaceKind::kOutflow;
    return !outflow && has_value_at(mesh_.boundary.sites[n]) ? 1 : 0;
  }

 private:
  bool has_value_at(const BoundarySite& site) const {
    return site.face.boundary != kAxisFace && conditions_[site.face.boundary].value;
  }

  const Case& setup_;
  const Mesh& mesh_;
  Boundaries& boundaries_;
  std::vector<ScalarCondition> conditions_;
  FaceFormulas formulas_;
  bool is_set_ = false;
};

}  // namespace

std::unique_ptr<FieldBoundaries> scalar_boundaries(const Case& setup, const FieldSpec& spec, const Mesh& mesh,
                                                   Boundaries& boundaries) {
  return std::make_unique<ScalarBoundaries>(setup, spec, mesh, boundaries);
}

}  // namespace skewflow
