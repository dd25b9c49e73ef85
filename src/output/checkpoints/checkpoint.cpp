#include "output/checkpoints/checkpoint.hpp"

#include <fmt/format.h>

#include "base/errors.hpp"
#include "output/checkpoints/checkpoint_reader.hpp"
#include "output/files/block_file.hpp"
#include "output/result_folder.hpp"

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

}  // namespace

void write_checkpoint(const std::filesystem::path& folder, const RunView& run, const GridSignature& signature) {
  const Solver& solver = run.solver;
  BlockFile file(folder / kCheckpointFile, kCheckpointContent, run.grid, run.ranks);
  file.set_time(solver.diagnostics().step, solver.diagnostics().time);
  file.write_numbers(kGridGroup, signature.numbers());
  file.write_numbers(kRunGroup, {{"steady", {run.setup.time.steady ? 1.0 : 0.0}}});
  NamedReals numbers;
  for (const auto& [name, value] : solver.state_numbers()) numbers[name] = {value};
  file.write_numbers(kSolverGroup, numbers);

  for (const StateField& field : solver.state_fields()) file.write_state(field, solver.state(field));
  file.finish(folder / kPreviousCheckpointFile);
}

void restore_checkpoint(const std::filesystem::path& folder, const RunView& run, const GridSignature& signature,
                        Solver& solver) {
  const CheckpointReader stored(folder / kCheckpointFile, run.ranks);
  require_same_run(stored, run, signature);
  solver.restore(stored.solver_numbers(), [&](const StateField& field) -> std::optional<HostField> {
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
}

}  // namespace skewflow
