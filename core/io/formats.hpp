// One recogniser, reader and writer for each family of formats. docs/files.md describes the layouts.
//
// A recogniser looks at the first bytes of a file. A reader is safe on any bytes, recognised or not: it
// returns or throws InputError, and checks the size of the source before it allocates the field.
// All ranks call a reader or a writer together.
#pragma once

#include <string_view>

#include "core/io/file_parts.hpp"
#include "core/io/source.hpp"
#include "core/io/writing.hpp"

namespace epsqcd::io {

/// Recognises the format and calls its reader.
[[nodiscard]] FilePart read_any(const Source& source, const ReadOptions& options, const Ranks& ranks = {});

[[nodiscard]] bool is_nersc(std::string_view start);
[[nodiscard]] FilePart read_nersc(const Source& source, const ReadOptions& options, const Ranks& ranks = {});
void write_nersc(SharedOutput& file, const GaugeField& part, const Partition& partition,
                 const WriteOptions& options);
/// Whether the reader gives this key a meaning, or the writer sets it.
[[nodiscard]] bool is_nersc_key(std::string_view key);
/// Whether the NERSC header is that of the state of a random number generator, as Grid and CPS write it.
[[nodiscard]] bool is_generator_state(std::string_view start);
/// Leaves room for some of the value on a line of a NERSC header.
inline constexpr std::size_t longest_header_key = 120;

/// ILDG and SciDAC, which is_lime() recognises.
[[nodiscard]] FilePart read_ildg(const Source& source, const ReadOptions& options, const Ranks& ranks = {});
void write_ildg(SharedOutput& file, const GaugeField& part, const Partition& partition,
                const WriteOptions& options);

/// MILC, old and new.
[[nodiscard]] bool is_milc(std::string_view start);
[[nodiscard]] FilePart read_milc(const Source& source, const ReadOptions& options, const Ranks& ranks = {});
/// Compares the plaquette in the text of a MILC ".info" file, if it has one, with the links. The two files
/// may have been mixed up, so a mismatch is a warning.
void compare_milc_info(FilePart& file, std::string_view info);

/// openQCD and DDalphaAMG. They have no magic number, so try them after those that have.
[[nodiscard]] bool is_openqcd(std::string_view start);
[[nodiscard]] FilePart read_openqcd(const Source& source, const ReadOptions& options,
                                    const Ranks& ranks = {});
void write_openqcd(SharedOutput& file, const GaugeField& part, const Partition& partition);
inline constexpr int openqcd_header_bytes = 24;

/// HiRep has none either. Try it before openQCD.
[[nodiscard]] bool is_hirep(std::string_view start, std::int64_t size);
[[nodiscard]] FilePart read_hirep(const Source& source, const ReadOptions& options, const Ranks& ranks = {});
inline constexpr int hirep_header_bytes = 28;

[[nodiscard]] bool is_bmw(std::string_view start);
[[nodiscard]] FilePart read_bmw(const Source& source, const ReadOptions& options, const Ranks& ranks = {});

/// A NumPy array, which is_npy() recognises.
[[nodiscard]] FilePart read_npy(const Source& source, const ReadOptions& options, const Ranks& ranks = {});

/// Links without a header, in binary or as text. They are known by the unitary matrices that they begin with.
[[nodiscard]] bool is_bare(std::string_view start);
[[nodiscard]] FilePart read_bare(const Source& source, const ReadOptions& options, const Ranks& ranks = {});
[[nodiscard]] bool is_link_text(std::string_view start);
[[nodiscard]] FilePart read_link_text(const Source& source, const ReadOptions& options,
                                      const Ranks& ranks = {});

}  // namespace epsqcd::io
