#include <ghostmg/dist/io/scan/tiff_stack.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <ghostmg/dist/io/scan/raw_array.hpp>
#include <ghostmg/dist/io/scan/scan_limits.hpp>
#include <ghostmg/dist/io/scan/tiff_description.hpp>
#include <ghostmg/dist/io/scan/tiff_page.hpp>

namespace ghostmg::detail {
namespace {

/// What one walk along the chain of directories finds.
struct TiffSurvey {
  PageFormat format;
  std::vector<std::uint64_t> directories;  ///< the offset of each page's
  StackDescription description;            ///< on the first page
  std::optional<RawRows> first_rows;
};

std::string page_text(const PageFormat& format) {
  return fmt::format("{} x {}, {}", format.width, format.height, format.type.text());
}

TiffSurvey survey_pages(TiffFile& tiff) {
  const ScanFile& file = tiff.file();
  TiffSurvey survey;
  bool pages_without_directories = false;
  do {
    if ((tiff.tag<std::uint32_t>(TIFFTAG_SUBFILETYPE, 0) & FILETYPE_REDUCEDIMAGE) != 0) continue;
    if (survey.directories.size() == most_voxels_on_axis)
      file.refuse(fmt::format("is too large: the limit is {} pages", most_voxels_on_axis));
    const int number = static_cast<int>(survey.directories.size());
    const TiffPage page(tiff, number);
    page.check_blocks();
    const std::string_view text = tiff.tag<const char*>(TIFFTAG_IMAGEDESCRIPTION, "");
    if (number == 0) {
      survey.format = page.format();
      survey.description = parse_stack_description(text, survey.format.width, survey.format.height);
      survey.first_rows = page.contiguous_rows();
    }
    if (page.format() != survey.format)
      file.refuse(fmt::format("has pages of unequal size or type: page 1 is {}, but page {} is {}",
                              page_text(survey.format), number + 1, page_text(page.format())));
    pages_without_directories |= text.find(R"("truncated": true)") != text.npos;  // tifffile's mark
    if (pages_without_directories && number > 0)
      file.refuse("holds several stacks; save each to its own file");
    survey.directories.push_back(TIFFCurrentDirOffset(tiff));
  } while (tiff.next_directory());
  if (survey.directories.empty()) file.refuse("is empty: all its pages are marked as thumbnails");
  return survey;
}

Image stack_of(const ScanFile& file, const PageFormat& format, std::uint64_t pages) {
  Image image = image_of_shape(file.name(), {pages, static_cast<std::uint64_t>(format.height),
                                             static_cast<std::uint64_t>(format.width)});
  if (pages == 1) image.dimension = 2;
  return image;
}

/// A stack with fewer directories than its description has pages. ImageJ writes those over 4 GB with one.
Image contiguous_stack(const ScanFile& file, const TiffSurvey& survey) {
  const std::uint64_t pages = survey.description.pages;
  if (survey.directories.size() == 1 && survey.description.may_be_contiguous && survey.first_rows) {
    Image image = stack_of(file, survey.format, pages);
    const RawRows& rows = *survey.first_rows;
    const std::uint64_t directory = survey.directories[0];
    if (directory < rows.offset || directory - rows.offset >= pages * survey.format.height * rows.row_bytes) {
      attach_raw_array(image, file, rows, {0, 1, 2});
      return image;
    }
  }
  file.refuse(
      fmt::format("is truncated or a part of a stack: its description promises {} pages, but it has {}",
                  pages, survey.directories.size()));
}

void read_pages(const ScanPath& path, const TiffSurvey& survey, const IndexBox& box,
                std::span<double> values) {
  const ScanFile file(path);
  std::vector<unsigned char> scratch;
  const auto strides = Block::dense(box, values.data()).strides;
  for (int z = box.lower[2]; z < box.upper[2]; ++z) {
    TiffFile tiff(file, survey.directories[z]);
    const TiffPage page(tiff, z);
    if (page.format() != survey.format) file.refuse("has changed since it was first read");
    page.read({box.lower[1], box.extent(1), box.lower[0], box.extent(0),
               values.data() + (z - box.lower[2]) * strides[2], strides[1]},
              scratch);
  }
}

}  // namespace

Image tiff_image(const ScanFile& file) {
  TiffFile tiff(file);
  const auto survey = std::make_shared<const TiffSurvey>(survey_pages(tiff));
  const StackDescription& description = survey->description;
  if (description.channels > 1)
    file.refuse(
        fmt::format("is a colour image: its pages run through {} channels; save one of them "
                    "alone, or if they are slices, save it with the axes ZYX",
                    description.channels));
  if (description.axes.size() > 1)
    file.refuse(fmt::format("has shape ({}, {}, {}), but an image has one to three axes",
                            fmt::join(description.axes, ", "), survey->format.height, survey->format.width));
  if (description.pages > survey->directories.size()) return contiguous_stack(file, *survey);

  Image image = stack_of(file, survey->format, survey->directories.size());
  image.read = [path = file.path(), survey](const IndexBox& box, std::span<double> values) {
    read_pages(path, *survey, box, values);
  };
  return image;
}

}  // namespace ghostmg::detail
