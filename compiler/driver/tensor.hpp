// The runtime library's tensors, owned by C++.
#pragma once

#include "notation/program.hpp"
#include "support/files.hpp"

#include <cinch/runtime.h>

#include <filesystem>
#include <utility>

namespace cinch {

template <class Struct, void (*release)(Struct *)> class Owned {
public:
  Owned() = default;
  Owned(Owned &&other) noexcept : value(std::exchange(other.value, {})) {}
  Owned &operator=(Owned &&other) noexcept {
    std::swap(value, other.value);
    return *this;
  }
  ~Owned() { release(&value); }

  Struct *get() { return &value; }
  Struct *operator->() { return &value; }
  const Struct *operator->() const { return &value; }
  const Struct &operator*() const { return value; }

private:
  Struct value{};
};

/// `cinch_free`, which is static, under a name that all files share.
void freeTensor(cinch_tensor *tensor);

using OwnedTensor = Owned<cinch_tensor, freeTensor>;
using OwnedEntries = Owned<cinch_entries, cinch_free_entries>;

/// Throws the message of a library call that failed.
void checkStatus(cinch_status status, const cinch_error &error);

/// Sorts the last level if it is flagged unsorted.
void sortRows(OwnedTensor &tensor);

/// In the format that the name's ending says. The file appears when `files` are committed.
void stageTensor(StagedFiles &files, const std::filesystem::path &path, const cinch_tensor &tensor);

/// The one value of a tensor of order 0, in digits that read back exactly.
std::string scalarText(const cinch_tensor &scalar);

} // namespace cinch
