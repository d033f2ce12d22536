// epsqcd convert
#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/output/results.hpp"
#include "core/io/labels.hpp"
#include "core/require.hpp"
#include "ensemble/options/spelling.hpp"

namespace epsqcd::cli {
namespace {

OutputFormat format_by_extension(const std::filesystem::path& path) {
  const std::string extension = path.extension().string();
  if (ensemble::is_same_word(extension, ".lime")) return OutputFormat::ildg;
  for (const auto& [word, format] : ensemble::output_format_words) {
    if (ensemble::is_same_word(extension, "." + word)) return format;
  }
  throw InputError("--format is required, unless the output ends in .nersc, .ildg, .lime or .openqcd");
}

ensemble::Choices<std::optional<OutputFormat>> format_words() {
  return {ensemble::output_format_words.begin(), ensemble::output_format_words.end()};
}

class ConvertCommand final : public Command {
 public:
  void declare(Options& options) override {
    declare_field_argument(options, name_);
    options.value("OUTPUT", "", out_, "The file to write").writes(FileKind::gauge).required = true;
    options.choice("--format", format_, format_words(), "Of the output [from its extension]");
    options.choice("--precision", write_.precision, {{"32", 32}, {"64", 64}}, "Bits of each real");
    options.flag("--force", force_, "Replace the output if it exists");
    ensemble::declare(options, field_);
  }

  bool shares_work() const override { return true; }

  void run(const Options& options, Terminal& terminal, Report& report) override {
    write_.format = format_ ? *format_ : format_by_extension(out_);
    require_input(force_ || !host.ranks->first() || !std::filesystem::exists(out_),
                  "{} exists. Add --force to replace it", out_);
    const Ranks ranks = ranks_of(host, field_);

    terminal.profile.enter("reading");
    const LoadedField loaded = load_field(name_, field_, {}, ranks);
    loaded.warn(terminal);
    terminal.profile.enter("writing");
    write_.header = io::labels_of(loaded.file.header).entries();
    write_gauge_file(out_, loaded.file.field, loaded.file.partition, write_);
    terminal.profile.enter("reading");
    const FilePart written = read_gauge_file(out_, {}, ranks);
    const std::string hash = field_hash(written.field, written.partition);
    report.json.set("field", field_json(loaded))
        .set("parameters", options.parameters())
        .set("out", out_)
        .set("format", written.format)
        .set("precision", written.precision)
        .set("hash", hash);
    report.text =
        table_text({{"read", fmt::format("{} ({}, {} bits, {})", name_, loaded.file.format,
                                         loaded.file.precision, dims_text(loaded.dims()))},
                    {"wrote", fmt::format("{} ({}, {} bits)", out_, written.format, written.precision)},
                    {"hash", fmt::format("{} (the links are {})", hash,
                                         hash == loaded.stored_hash ? "unchanged" : "changed")}});
  }

 private:
  std::string name_;
  std::string out_;
  std::optional<OutputFormat> format_;
  bool force_ = false;
  WriteOptions write_;
  ensemble::FieldOptions field_;
};

}  // namespace

CommandEntry convert_command() {
  return {"convert", "Write a gauge field as a NERSC, ILDG or openQCD file",
          "  epsqcd convert field.milc field.nersc\n"
          "  epsqcd convert field.lime smooth.lime --smearing stout --smearing-steps 3 --precision 32\n"
          "  epsqcd convert flux:8x8x8x8:1,1 flux --format openqcd",
          std::make_unique<ConvertCommand>()};
}

}  // namespace epsqcd::cli
