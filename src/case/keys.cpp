// Every key of a case file.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "case/entry.hpp"

namespace skewflow {
namespace {

// In the order in which they are written out. The test of docs/case-reference.md reads this table.
const std::map<std::string, Words>& sections() {
  static const std::map<std::string, Words> table{
      {"",
       {"constants", "definitions", "grid", "physics", "boundaries", "initial", "exact", "time", "scheme", "statistics",
        "output", "parallel"}},
      {"definitions.*", {"table", "columns", "interpolation"}},
      {"grid", {"cells", "stretch", "x", "y", "z", "blocks", "file", "periodic", "extrude"}},
      {"grid.blocks.*", {"cells", "stretch", "x", "y", "z", "periodic"}},
      {"grid.extrude", {"cells", "span"}},
      {"physics",
       {"reynolds", "prandtl", "rayleigh", "gravity", "rotation", "force", "heat_source", "pressure_gradient",
        "bulk_velocity", "scalars", "les"}},
      {"physics.scalars.*", {"schmidt", "source", "bounded"}},
      {"physics.les", {"model", "constant", "prandtl", "width", "average"}},
      {"boundaries.*",
       {"faces", "where", "type", "velocity", "temperature", "heat_flux", "pressure", "scalars", "scalar_fluxes",
        "wall_model", "turbulence", "recycle"}},
      {"boundaries.*.turbulence", {"intensity", "stresses", "length", "seed"}},
      {"initial", {"velocity", "pressure", "temperature", "scalars", "noise", "from"}},
      {"initial.noise", {"amplitude", "seed", "length", "spectrum", "develop"}},
      {"exact", {"velocity"}},
      {"time", {"steady", "tolerance", "end", "dt", "cfl", "accuracy", "max_dt", "max_steps", "wall_limit"}},
      {"scheme", {"interpolation", "damping", "wall_pressure", "pressure_solver", "outer_tolerance", "max_outer"}},
      {"statistics", {"start", "average", "budget", "spectra"}},
      {"statistics.spectra.*", {"along", "i", "j", "k", "block", "every_steps"}},
      {"output",
       {"fields_every", "checkpoint_every", "fields", "extra_fields", "precision", "planes", "samples", "probes",
        "surfaces", "monitor_every", "moment_centre"}},
      {"output.planes.*", {"i", "j", "k", "block", "boundary", "every", "fields"}},
      {"output.samples.*", {"from", "to", "points", "at"}},
      {"output.probes.*", {"from", "to", "points", "at"}},
      {"parallel", {"gpu_aware_mpi"}},
  };
  return table;
}

// What other solvers call our keys, in keyword form.
std::string our_word_for(const std::string& key) {
  static const std::map<std::string, std::string> synonyms{
      {"mesh", "grid"},          {"bc", "boundaries"},      {"parameters", "constants"},
      {"numerics", "scheme"},    {"solver", "scheme"},      {"nu", "reynolds"},
      {"viscosity", "reynolds"}, {"timestep", "dt"},        {"deltat", "dt"},
      {"courant", "cfl"},        {"tend", "end"},           {"stop", "end"},
      {"steps", "maxsteps"},     {"u", "velocity"},         {"t", "temperature"},
      {"p", "pressure"},         {"walltime", "walllimit"}, {"turbulence", "les"},
      {"resolution", "cells"}};
  const auto found = synonyms.find(keyword_form(key));
  return found == synonyms.end() ? key : found->second;
}

Words homes_of(const std::string& key) {
  Words homes;
  for (const auto& [section, keys] : sections()) {
    const auto is_key = [&key](const std::string& known) { return keyword_form(known) == keyword_form(key); };
    if (std::none_of(keys.begin(), keys.end(), is_key)) continue;
    std::string home = section;
    if (const std::size_t star = home.find('*'); star != std::string::npos) {
      home.replace(star, 1, section == "grid.blocks.*" ? "N" : "NAME");
    }
    homes.push_back(home.empty() ? "at the top level, not indented" : "under " + home);
  }
  return homes;
}

}  // namespace

const Words& keys_of(const std::string& section) { return sections().at(section); }

bool may_be_blank(const std::string& key) {
  static const Words collections = split(
      "constants definitions periodic boundaries initial exact scheme average output extra_fields samples probes "
      "surfaces planes spectra parallel scalars scalar_fluxes",
      ' ');
  return contains(collections, key);
}

std::string advice_on_unknown_key(const std::string& section, const std::string& key) {
  if (key.find_first_of(":=") != std::string::npos) return "Write 'key: value', with a space after the colon";
  if (key.find('[') != std::string::npos) return "An entry of a list is named by its number from 1, as in grid.cells.1";
  const Words& known = keys_of(section);
  std::string advice = suggestion(our_word_for(key), known);
  if (advice.empty()) advice = suggestion(key, known);
  if (const Words homes = homes_of(key); !homes.empty()) advice += " It belongs " + joined(homes, " or ") + ".";
  return trimmed(fmt::format("{} The keys here are {}", advice, joined(known)));
}

}  // namespace skewflow
