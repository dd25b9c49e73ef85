#include "output/files/xdmf.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "output/files/block_file.hpp"

namespace skewflow {
namespace {

std::string escaped(const std::string& text) {
  std::string result;
  for (const char letter : text) {
    const bool markup = letter == '&' || letter == '<' || letter == '>' || letter == '"';
    result += markup ? fmt::format("&#{};", static_cast<int>(letter)) : std::string(1, letter);
  }
  return result;
}

std::string extents(const ArrayShape& shape) { return fmt::to_string(fmt::join(shape.extents(), " ")); }

std::string data_item(const std::string& file, int block, const std::string& name, const ArrayShape& shape) {
  return fmt::format(R"(<DataItem Dimensions="{}" NumberType="Float" Precision="{}" Format="HDF">{}:{}/{}</DataItem>)",
                     extents(shape), shape.value_bytes(), escaped(file), block_group(block), escaped(name));
}

// VTK reads no cell data from a 3DSMesh that is one node thick, so a 2D block is a 2DSMesh.
std::string block_grid(const Topology& topology, int block, const XdmfDataset& dataset, const std::string& time) {
  const int dimensions = topology.dimensions;
  const Index3 cells = topology.blocks[block];
  const Index3 nodes = Box{{}, cells}.grown(0, 1, dimensions).sizes();
  std::string text = fmt::format("<Grid Name=\"block_{}\" GridType=\"Uniform\">\n{}", block + 1, time);
  text += fmt::format("  <Topology TopologyType=\"{}DSMesh\" Dimensions=\"{}\"/>\n", dimensions,
                      extents({dimensions, nodes, 1}));
  text += fmt::format("  <Geometry GeometryType=\"XYZ\">{}</Geometry>\n",
                      data_item(dataset.nodes_file, block, "nodes", {dimensions, nodes, 3}));
  for (const XdmfDataset::Array& array : dataset.arrays) {
    text += fmt::format(
        "  <Attribute Name=\"{}\" AttributeType=\"{}\" Center=\"Cell\">{}</Attribute>\n", escaped(array.name),
        array.components == 1 ? "Scalar" : "Vector",
        data_item(dataset.arrays_file, block, array.name, {dimensions, cells, array.components, array.is_single}));
  }
  return text + "</Grid>\n";
}

}  // namespace

std::string xdmf_grid(const Topology& topology, const XdmfDataset& dataset) {
  const std::string time = dataset.time ? fmt::format("  <Time Value=\"{}\"/>\n", *dataset.time) : "";
  if (topology.blocks.size() == 1) return block_grid(topology, 0, dataset, time);
  std::string text = "<Grid Name=\"blocks\" GridType=\"Collection\" CollectionType=\"Spatial\">\n" + time;
  for (int block = 0; block < static_cast<int>(topology.blocks.size()); ++block) {
    text += block_grid(topology, block, dataset, "");
  }
  return text + "</Grid>\n";
}

std::string xdmf_series(const std::string& grids) {
  return "<Grid Name=\"fields\" GridType=\"Collection\" CollectionType=\"Temporal\">\n" + grids + "</Grid>\n";
}

std::string xdmf_document(const std::string& element) {
  return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n" + element +
         "</Domain>\n</Xdmf>\n";
}

}  // namespace skewflow
