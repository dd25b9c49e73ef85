#include "flow/boundaries/face_formulas.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/errors.hpp"
#include "case/formula_program.hpp"

namespace skewflow {

std::vector<int> faces_of_boundary(const Mesh& mesh, int boundary) {
  std::vector<int> faces;
  for (int n = 0; n < static_cast<int>(mesh.boundary.sites.size()); ++n) {
    if (mesh.boundary.sites[n].face.boundary == boundary) faces.push_back(n);
  }
  return faces;
}

FacesOfBoundaries list_faces(const Mesh& mesh, std::size_t boundaries) {
  FacesOfBoundaries lists;
  for (int b = 0; b < static_cast<int>(boundaries); ++b)
    lists.push_back(to_device<int>("faces of a boundary", faces_of_boundary(mesh, b)));
  return lists;
}

FaceFormulas::FaceFormulas(const Mesh& mesh, const kernels::BoundaryFaces& faces, const FacesOfBoundaries& lists,
                           const std::vector<std::optional<Formula>>& formulas)
    : mesh_(mesh), faces_(faces), entries_(formulas.size()) {
  for (std::size_t b = 0; b < formulas.size(); ++b) {
    const std::optional<Formula>& formula = formulas[b];
    if (!formula) continue;
    ProgramBuilder builder(4);
    entries_[b] = {formula,
                   to_device<Instruction>("formula", builder.program(builder.formula(*formula, {1, 2, 3}))),
                   lists[b],
                   {}};
  }
}

bool FaceFormulas::vary_in_time() const {
  return std::any_of(entries_.begin(), entries_.end(),
                     [](const Entry& entry) { return entry.formula && entry.formula->depends_on_time(); });
}

void FaceFormulas::evaluate(double time, const Scalars& values) {
  time_ = time;
  for (Entry& entry : entries_)
    entry.totals = kernels::evaluate_on_faces(faces_, entry.faces, entry.program, time, values);
}

std::vector<Totals<2, 3>> FaceFormulas::totals() const {
  const std::size_t count = entries_.size();
  std::vector<double> columns(5 * count);
  for (std::size_t b = 0; b < count; ++b) {
    const Totals<2, 3> own = entries_[b].totals.get(Totals<2, 3>::of_nothing());
    for (int n = 0; n < 5; ++n) columns[n * count + b] = own[n];
  }
  mesh_.ranks.sum_and_max(columns.data(), 2 * count, 3 * count);
  std::vector<Totals<2, 3>> all(count);
  for (std::size_t b = 0; b < count; ++b) {
    for (int n = 0; n < 5; ++n) all[b][n] = columns[n * count + b];
    if (all[b][kernels::kGivenLargest] < HUGE_VAL) continue;
    const Formula formula = entries_[b].formula.value_or(Formula());
    refuse_formula(mesh_.ranks, formula, time_, [&] {
      for (const BoundarySite& site : mesh_.boundary.sites) {
        if (site.face.boundary == static_cast<int>(b)) formula(site.centre, time_);
      }
    });
  }
  return all;
}

void refuse_formula(const Communicator& ranks, const Formula& formula, double time,
                    const std::function<void()>& repeat) {
  ranks.together(repeat);
  throw InputError(fmt::format("{}: a value is not finite at t = {:g}. Look for a division by zero, or an overflow",
                               formula.place(), time));
}

}  // namespace skewflow
