#include "driver/arguments.hpp"

#include "driver/generate.hpp"
#include "notation/entries.hpp"
#include "notation/ranges.hpp"
#include "support/console.hpp"

#include <fmt/format.h>
#include <omp.h>

namespace cinch {
namespace {

OwnedEntries readEntries(const std::string &path, const Span &span, const cinch_format &format) {
  if (std::error_code unknown; !std::filesystem::exists(path, unknown) && !unknown)
    throw UserError(
        span, (format.order == 0 ? "this is no number, and there is no file '" : "there is no file '") + path + "'",
        format.order == 0 ? "write a number as in 2.5, -3 or 1+2i" : "check the name and the current folder");
  struct Context {
    std::string name;
    Progress progress;
  } context{std::filesystem::path(path).filename(), {}};
  cinch_read_options options{};
  options.context = &context;
  options.note = [](void * /*context*/, const char *message) { printMessage(message); };
  options.progress = [](void *opaque, std::int64_t done, std::int64_t total) {
    auto &[name, progress] = *static_cast<Context *>(opaque);
    progress.update(total > 0 ? fmt::format("reading {}: {}%", name, 100 * done / total)
                              : fmt::format("reading {}: {} MB", name, done / 1000000));
  };
  OwnedEntries entries;
  cinch_error error{};
  checkStatus(cinch_read_entries(entries.get(), path.c_str(), &format, &options, &error), error);
  return entries;
}

/// The size of each range, gathered from everything that has a say in it.
class Sizes {
public:
  explicit Sizes(const Program &program) : ranges(rangesOf(program)), claims(ranges.all.size()) {
    for (std::size_t range = 0; range < claims.size(); range++)
      if (const auto fixed = ranges.all[range].fixed) claims[range] = Claim{*fixed, true, "the fixed sizes"};
  }

  /// Unless `exact`, the tensor's `dims` are only the least that hold its entries.
  void claim(const Word &tensor, const std::int64_t *dims, bool exact) {
    const std::vector<std::size_t> &modes = ranges.ofTensor.at(tensor.text);
    for (std::size_t mode = 0; mode < modes.size(); mode++) {
      const Claim fresh{dims[mode], exact, fmt::format("mode {} of '{}'", mode, tensor.text)};
      std::optional<Claim> &old = claims[modes[mode]];
      if (old && ((old->exact && fresh.size > old->size) || (exact && old->size > fresh.size)))
        throw UserError(tensor.span,
                        fmt::format("the sizes do not agree: index '{}' has {}, but {}", ranges.all[modes[mode]].name,
                                    old->describe(), fresh.describe()),
                        "check the order of the indices, and that these are the right files");
      if (!old || exact || fresh.size > old->size) old = fresh;
    }
  }

  [[nodiscard]] std::vector<std::int64_t> shapeOf(const Word &tensor) const {
    std::vector<std::int64_t> shape;
    for (const std::size_t range : ranges.ofTensor.at(tensor.text)) {
      const std::optional<Claim> &found = claims[range];
      const Index &index = ranges.all[range].name;
      if (!found)
        throw UserError(tensor.span, fmt::format("nothing gives the size of index '{}' of '{}'", index, tensor.text),
                        fmt::format("add --size {}=N", index));
      shape.push_back(found->size);
    }
    return shape;
  }

private:
  struct Claim {
    std::int64_t size = 0;
    bool exact = false;
    std::string origin;

    [[nodiscard]] std::string describe() const {
      return fmt::format("size {}{} in {}", size, exact ? "" : " or more", origin);
    }
  };

  Ranges ranges;
  std::vector<std::optional<Claim>> claims;
};

OwnedTensor pack(OwnedEntries entries, const Word &name, const cinch_format &format) {
  OwnedTensor tensor;
  cinch_error error{};
  if (cinch_pack_and_free(tensor.get(), entries.get(), &format, &error) == CINCH_OK) return tensor;
  std::string_view cause = error.message;
  if (cause.starts_with("error: ")) cause.remove_prefix(std::string_view("error: ").size());
  throw UserError(name.span, fmt::format("cannot store '{}': {}", name.text, cause),
                  fmt::format("a tensor is dense unless -f says otherwise, as in -f {}:csf", name.text));
}

} // namespace

Arguments loadArguments(const Program &program, const std::map<std::string, DataSource> &sources, int threads) {
  if (threads > 0) omp_set_num_threads(threads);
  std::vector<std::string> names{program.result};
  names.insert(names.end(), program.operands.begin(), program.operands.end());

  Sizes sizes(program);
  std::map<std::string, OwnedEntries> files;
  for (const auto &[name, source] : sources) {
    if (const auto *file = std::get_if<FileData>(&source.value)) {
      const OwnedEntries &entries = files[name] = readEntries(file->path, source.span, storageOf(program, name));
      sizes.claim({name, source.span}, entries->dims, entries->sizes_declared != 0);
    } else if (const auto *random = std::get_if<RandomData>(&source.value); random && !random->shape.empty()) {
      sizes.claim({name, source.span}, random->shape.data(), true);
    }
  }

  Arguments arguments;
  for (const std::string &name : names) {
    const auto source = sources.find(name);
    const Word tensor{name, source == sources.end() ? Span{} : source->second.span};
    const std::vector<std::int64_t> shape = sizes.shapeOf(tensor);
    if (source == sources.end()) {
      std::copy(shape.begin(), shape.end(), arguments.emplace_back()->dims);
      continue;
    }
    const cinch_format format = storageOf(program, name);
    OwnedEntries entries = std::move(files[name]);
    if (const auto *scalar = std::get_if<ScalarData>(&source->second.value)) entries = scalarEntries(*scalar, format);
    if (const auto *random = std::get_if<RandomData>(&source->second.value))
      entries = randomEntries(tensor, {shape, random->density}, format);
    std::copy(shape.begin(), shape.end(), entries->dims);
    arguments.push_back(pack(std::move(entries), tensor, format));
  }
  return arguments;
}

} // namespace cinch
