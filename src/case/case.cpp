#include "case/case.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <fstream>
#include <system_error>

#include "base/errors.hpp"
#include "case/encoding.hpp"
#include "case/limits.hpp"
#include "case/sections.hpp"

namespace skewflow {
namespace {

std::string read_case_file(const std::filesystem::path& file) {
  std::error_code ignored;
  if (std::filesystem::is_directory(file, ignored)) {
    throw InputError(fmt::format("{}: this is a folder. Name the case file in it", file.string()));
  }
  if (std::optional<std::string> bytes = read_bytes(file, limits::kFileBytes)) return *bytes;
  throw InputError(
      fmt::format("{}: cannot read the case file: {}. Check the path; 'skewflow init NAME' writes a new case",
                  file.string(), std::generic_category().message(errno)));
}

Node read_tree(const std::string& yaml, const std::vector<std::string>& settings, const std::string& file) {
  if (yaml.size() > limits::kFileBytes) {
    throw InputError(
        fmt::format("{}: the file is larger than the limit of {} bytes for a case. A grid belongs in a file "
                    "of its own, named by grid.file",
                    file, limits::kFileBytes));
  }
  Node root = parse_yaml(decode_text(yaml, file), file);
  if (root.kind != Node::Kind::kMap) {
    throw InputError(
        fmt::format("{}:{}: {}. A case has the keys 'grid:', 'physics:' and 'time:'; 'skewflow init NAME' "
                    "writes one",
                    file, root.line, root.kind == Node::Kind::kNull ? "the file is empty" : "this is not a case file"));
  }
  apply_settings(root, settings, file);
  return root;
}

const Node* find_below(const Node& node, const std::string& key) {
  for (const Node& child : node.children) {
    if (child.kind == Node::Kind::kMap && keyword_form(child.key) == key) return &child;
    if (const Node* found = find_below(child, key)) return found;
  }
  return nullptr;
}

void require_section(const Entry& root, const std::string& key, const std::string& example) {
  if (root[key].given()) return;
  const Node* indented = find_below(root.node(), key);
  root[key].fail(indented != nullptr && !indented->from_setting
                     ? fmt::format("is missing. The one on line {} is indented too far", indented->line)
                     : fmt::format("is missing. Give it, as in '{}: {}'", key, example));
}

}  // namespace

std::optional<std::string> read_bytes(const std::filesystem::path& file, std::size_t most) {
  std::ifstream stream(file, std::ios::binary);
  std::string bytes(most + 1, '\0');
  if (stream) stream.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  if (!stream && !stream.eof()) return std::nullopt;
  bytes.resize(stream.gcount());
  return bytes;
}

Case parse_case(const std::string& yaml, const std::vector<std::string>& settings, const std::filesystem::path& file) {
  Node tree = read_tree(yaml, settings, file.string());
  Context context;
  context.file = file;
  const Entry root = Entry(tree, context).section();
  require_section(root, "grid", "{cells: [64, 64]}");
  require_section(root, "physics", "{reynolds: 100}");
  require_section(root, "time", "{end: 10}");

  Case setup;
  setup.file = file;
  read_field_names(root["physics"]);
  read_names(root["constants"], root["definitions"]);
  read_grid(root["grid"], setup);
  read_time(root["time"], setup);
  read_physics(root["physics"], setup);
  read_boundaries(root["boundaries"], setup);
  read_initial(root["initial"], setup);
  read_exact(root["exact"], setup);
  read_scheme(root["scheme"], setup);
  read_statistics(root["statistics"], setup);
  read_les(root["physics"]["les"], setup);
  read_output(root["output"], setup);
  setup.gpu_aware_mpi = root["parallel"].section()["gpu_aware_mpi"].or_default("false").flag();
  setup.dimensions = context.dimensions;
  setup.as_run = write_yaml(tree);
  if (setup.as_run.size() > limits::kFileBytes) {
    root.fail(
        fmt::format("written out with its defaults, the case exceeds the limit of {} bytes, so the result folder's "
                    "copy could not run again. Use fewer points, blocks or boundaries",
                    limits::kFileBytes));
  }
  return setup;
}

Case load_case(const std::filesystem::path& file, const std::vector<std::string>& settings) {
  return parse_case(read_case_file(file), settings, file);
}

}  // namespace skewflow
