#include "output/checkpoints/checkpoint.hpp"

#include <fmt/format.h>

#include <set>

#include "base/errors.hpp"
#include "case/spelling.hpp"
#include "output/checkpoints/checkpoint_reader.hpp"
#include "output/files/block_file.hpp"
#include "output/result_folder.hpp"
#include "output/sheets/sheet.hpp"

namespace skewflow {
namespace {

void require_same_run(const CheckpointReader& stored, const RunView& run, const GridSignature& signature) {
  const auto refuse = [&](const std::string& what) {
    throw InputError(fmt::format("{} is {}; to start a new run from its fields, use initial.from and another --output",
                                 stored.path().string(), what));
  };
  if (stored.grid().dimensions != signature.dimensions || stored.grid().blocks != signature.blocks) {
    refuse(fmt::format("for another grid, of {} and not {}", stored.grid().describe(), signature.describe()));
  }
  if (!signature.has_nodes_of(stored.grid())) refuse("for another grid, with as many cells but other nodes");
  if (stored.steady() != run.setup.time.steady) refuse(stored.steady() ? "of a steady run" : "of an unsteady run");
  // Any other field that the checkpoint lacks is refused when it is read.
  if (stored.has("T") != run.setup.physics.prandtl.has_value())
    refuse(stored.has("T") ? "of a run with heat" : "of a run without heat");
}

// In the order of the boundary's sheet, which does not depend on the ranks.
Regrouping order_of_faces(const RunView& run, int boundary) {
  return Sheet(run.grid, boundary).gathering(run.solver.surface_faces(boundary), run.ranks);
}

// Nothing if the boundary had other faces then.
std::optional<HostField> read_on_boundary(const CheckpointReader& stored, const RunView& run, const std::string& name,
                                          int boundary) {
  const Regrouping order = order_of_faces(run, boundary);
  std::optional<HostField> row;
  run.ranks.together([&] {
    if (!contains(stored.lists(kBoundaryListsGroup), name)) return;
    const std::vector<double> all = stored.read_list(kBoundaryListsGroup, name);
    if (static_cast<std::int64_t>(all.size()) != Sheet(run.grid, boundary).count()) return;
    const std::vector<double> own = order.own_part(all);
    row = HostField{{{{}, {static_cast<int>(own.size()), 1, 1}}, own}};
  });
  return row;
}

}  // namespace

void write_checkpoint(const std::filesystem::path& folder, const RunView& run, const GridSignature& signature,
                      const NamedReals& lists) {
  const Solver& solver = run.solver;
  BlockFile file(folder / kCheckpointFile, kCheckpointContent, run.grid, run.ranks);
  file.set_time(solver.diagnostics().step, solver.diagnostics().time);
  file.write_numbers(kGridGroup, signature.numbers());
  file.write_numbers(kRunGroup, {{"steady", {run.setup.time.steady ? 1.0 : 0.0}}});
  NamedReals numbers;
  for (const auto& [name, value] : solver.state_numbers()) numbers[name] = {value};
  file.write_numbers(kSolverGroup, numbers);

  std::set<std::string> groups;
  const auto write_list = [&](const std::string& group, const std::string& name, const std::vector<double>& values) {
    if (groups.insert(group).second) file.write_numbers(group, {});
    file.write_numbers(group + "/" + name, {{kListAttribute, values}});
  };
  for (const StateField& field : solver.state_fields()) {
    const HostField values = solver.state(field);
    field.boundary ? write_list(kBoundaryListsGroup, field.name, order_of_faces(run, *field.boundary)(values[0].values))
                   : file.write_state(field, values);
  }
  for (const auto& [name, values] : lists) write_list(kOutputListsGroup, name, values);
  file.finish(folder / kPreviousCheckpointFile);
}

NamedReals restore_checkpoint(const std::filesystem::path& folder, const RunView& run, const GridSignature& signature,
                              Solver& solver) {
  const CheckpointReader stored(folder / kCheckpointFile, run.ranks);
  require_same_run(stored, run, signature);
  solver.restore(stored.solver_numbers(), [&](const StateField& field) -> std::optional<HostField> {
    if (field.boundary) return read_on_boundary(stored, run, field.name, *field.boundary);
    if (!stored.has(field.name)) return std::nullopt;
    HostField values;
    run.ranks.together([&] {
      for (const Patch& patch : run.grid.patches()) {
        Box box = patch.cells;
        if (field.face_axis) ++box.hi[*field.face_axis];
        values.push_back(stored.read(field.name, patch.block, box));
      }
    });
    return values;
  });
  NamedReals lists;
  run.ranks.together([&] {
    for (const std::string& name : stored.lists(kOutputListsGroup))
      lists[name] = stored.read_list(kOutputListsGroup, name);
  });
  return lists;
}

}  // namespace skewflow
