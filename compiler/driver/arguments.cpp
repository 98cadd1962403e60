#include "driver/arguments.hpp"

#include "driver/generate.hpp"
#include "driver/sizes.hpp"
#include "notation/entries.hpp"
#include "support/console.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <list>

namespace cinch {
namespace {

cinch_format storageIn(const Routine &routine, const std::string &tensor) {
  return storageOf(Program{.tensors = routine.tensors, .indexType = routine.indexType, .semiring = routine.semiring},
                   tensor);
}

int joinOf(Semiring semiring) {
  switch (semiring) {
  case Semiring::PlusTimes: return CINCH_JOIN_SUM;
  case Semiring::MinPlus: return CINCH_JOIN_MIN;
  case Semiring::OrAnd: return CINCH_JOIN_OR;
  default: return CINCH_JOIN_MAX;
  }
}

/// What the runtime tells of one file while it reads it.
struct FileWatcher {
  std::string name;
  Progress &progress;
  std::set<std::string> &told; ///< so that a file that is read twice gets each note once

  cinch_read_options options() {
    return {.note = [](void *self, const char *message) { static_cast<FileWatcher *>(self)->tell(message); },
            .progress = [](void *self, std::int64_t done,
                           std::int64_t total) { static_cast<FileWatcher *>(self)->show(done, total); },
            .context = this};
  }

  void tell(const char *message) const {
    if (told.insert(message).second) printMessage(message);
  }

  void show(std::int64_t done, std::int64_t total) const {
    progress.update(total > 0 ? fmt::format("reading {}: {}%", name, 100 * done / total)
                              : fmt::format("reading {}: {} MB", name, done / 1000000));
  }
};

cinch_input inputFor(const Word &tensor, const FileData &file, const Routine &routine, const Sizes &sizes) {
  cinch_input input{
      .path = file.path.c_str(), .format = storageIn(routine, tensor.text), .join = joinOf(routine.semiring)};
  const bool scalar = input.format.order == 0;
  if (std::error_code unknown; !std::filesystem::exists(file.path, unknown) && !unknown)
    throw UserError(tensor.span,
                    (scalar ? "this is no number, and there is no file '" : "there is no file '") + file.path + "'",
                    scalar ? "write a number as in 2.5, -3 or 1+2i" : "check the name and the current folder");
  if (file.base) input.base = *file.base == 0 ? CINCH_BASE_ZERO : CINCH_BASE_ONE;
  const std::vector<std::size_t> &ranges = sizes.rangesIn(tensor.text);
  for (std::size_t mode = 0; mode < ranges.size(); mode++) {
    input.indices[mode] = static_cast<int>(ranges[mode]) + 1;
    input.sizes[mode] = sizes.exactSizeOf(ranges[mode]).value_or(0);
  }
  return input;
}

/// Reads them all at once, since files that share an index share a base.
std::map<std::string, OwnedEntries> readFiles(const Routine &routine, const Data &data, const Sizes &sizes) {
  Progress progress;
  std::set<std::string> told;
  std::list<FileWatcher> watchers;
  std::vector<Word> tensors;
  std::vector<cinch_input> inputs;
  for (const auto &[name, source] : data.sources) {
    const auto *file = std::get_if<FileData>(&source.value);
    if (file == nullptr) continue;
    tensors.push_back({name, source.span});
    inputs.push_back(inputFor(tensors.back(), *file, routine, sizes));
    watchers.push_back({std::filesystem::path(file->path).filename(), progress, told});
    inputs.back().options = watchers.back().options();
  }
  std::vector<cinch_entries> lists(inputs.size());
  cinch_error error{};
  checkStatus(cinch_read_inputs(lists.data(), inputs.data(), static_cast<int>(inputs.size()), &error), error);
  std::map<std::string, OwnedEntries> files;
  for (std::size_t n = 0; n < lists.size(); n++) *files[tensors[n].text].get() = lists[n];
  return files;
}

/// With the shapes of random data and of those `files` that have been read.
Sizes withClaims(Sizes sizes, const Data &data, const std::map<std::string, OwnedEntries> &files) {
  for (const auto &[name, source] : data.sources) {
    if (const auto file = files.find(name); file != files.end())
      sizes.claim({name, source.span}, file->second->dims, file->second->sizes_declared != 0);
    if (const auto *random = std::get_if<RandomData>(&source.value); random != nullptr && !random->shape.empty())
      sizes.claim({name, source.span}, random->shape.data(), true);
  }
  return sizes;
}

OwnedTensor pack(OwnedEntries entries, const Word &name, const cinch_format &format, int join) {
  OwnedTensor tensor;
  cinch_error error{};
  if (cinch_pack_joining(tensor.get(), entries.get(), &format, join, &error) == CINCH_OK) return tensor;
  std::string_view cause = error.message;
  if (cause.starts_with("error: ")) cause.remove_prefix(std::string_view("error: ").size());
  throw UserError(name.span, fmt::format("cannot store '{}': {}", name.text, cause),
                  fmt::format("a tensor is dense unless -f says otherwise, as in -f {}:csf", name.text));
}

} // namespace

Arguments loadArguments(const Routine &routine, const Data &data, int threads) {
  if (threads > 0) omp_set_num_threads(threads);
  Sizes sizes(routine);
  for (const auto &[name, shape] : data.shapes) sizes.claim({name, shape.span}, shape.sizes.data(), true);
  std::map<std::string, OwnedEntries> files = readFiles(routine, data, withClaims(sizes, data, {}));
  sizes = withClaims(sizes, data, files);

  Arguments arguments;
  for (const std::string &name : routine.arguments()) {
    const auto source = data.sources.find(name);
    const Word tensor{name, source == data.sources.end() ? Span{} : source->second.span};
    const std::vector<std::int64_t> shape = sizes.shapeOf(tensor);
    if (source == data.sources.end()) {
      std::copy(shape.begin(), shape.end(), arguments.emplace_back()->dims);
      continue;
    }
    const cinch_format format = storageIn(routine, name);
    OwnedEntries entries = std::move(files[name]);
    if (const auto *scalar = std::get_if<ScalarData>(&source->second.value)) entries = scalarEntries(*scalar, format);
    if (const auto *random = std::get_if<RandomData>(&source->second.value))
      entries = randomEntries(tensor, {shape, random->density}, format, sizes.boundOfValues(name));
    std::copy(shape.begin(), shape.end(), entries->dims);
    arguments.push_back(pack(std::move(entries), tensor, format, joinOf(routine.semiring)));
  }
  return arguments;
}

} // namespace cinch
