/* Hands a recording to its format. A file's first bytes decide, not its extension. */
#include <math.h>
#include <string.h>

#include "acquire/formats/formats.h"
#include "acquire/formats/photron.h"
#include "acquire/locate.h"
#include "acquire/sequence/picture.h"
#include "acquire/sequence/sequence.h"
#include "acquire/tiff/directory.h"
#include "acquire/video/container.h"

static cf_format_opener *opener_for(const uint8_t head[CF_HEAD_BYTES])
{
    static const uint8_t CINE[] = {'C', 'I', 44, 0}, NORPIX[] = {0xED, 0xFE, 0, 0};
    if (cf_tiff_has_magic(head))
        return cf_tiff_open;
    if (memcmp(head, CINE, sizeof CINE) == 0)
        return cf_cine_open;
    if (memcmp(head, NORPIX, sizeof NORPIX) == 0)
        return cf_norpix_open;
    if (cf_container_kind(head))
        return cf_video_open;
    return cf_picture_kind(head) ? cf_picture_open : NULL;
}

static cf_status open_file(cf_recording *recording, const char *path, cf_error *error)
{
    uint8_t head[CF_HEAD_BYTES];
    CF_TRY(cf_read_head(path, head, error));
    cf_named named = cf_named_like(path);
    bool has_header =
        named == CF_NAMED_PICTURE || named == CF_NAMED_TIFF || named == CF_NAMED_MOVIE;
    bool sized = !isnan(cf_settings_number(recording->settings, "raw_width")) ||
                 !isnan(cf_settings_number(recording->settings, "raw_height"));
    /* Bare pixels can begin with any format's mark, so a stated size comes first. */
    cf_format_opener *opener = sized && !has_header ? cf_raw_open : opener_for(head);
    if (named == CF_NAMED_MRAW && !sized)
        return cf_fail(error, CF_BAD_FILE,
                       "its Photron header is missing; put the .cihx or .cih of the same name "
                       "beside it, or give --raw-width, --raw-height and --raw-bits");
    if (opener || named == CF_NAMED_RAW)
        return (opener ? opener : cf_raw_open)(recording, path, error);
    if (has_header)
        return cf_fail(error, CF_BAD_FILE,
                       "it does not begin as a .%s file does, so it is damaged, cut short or of "
                       "another format; copy or save it again",
                       cf_path_extension(path));
    return cf_fail(error, CF_BAD_FILE,
                   "it is not a format that capflow reads (TIFF, Cine, MRAW, SEQ, AVI, MP4, MOV, "
                   "MKV, PNG, BMP, JPEG); convert it, or for frames without a header give "
                   "--raw-width, --raw-height and --raw-bits");
}

static cf_status open_location(cf_recording *recording, cf_location *location, cf_error *error)
{
    const char *file = location->file, *header = location->header;
    if (*header && cf_named_like(file) == CF_NAMED_MRAW)
        return cf_mraw_open(recording, file, header, error);
    CF_TRY(*file ? open_file(recording, file, error)
                 : cf_sequence_open(recording, &location->members, error));
    return *header ? cf_photron_describe(recording, header, error) : CF_OK;
}

static cf_status fill(cf_recording *recording, const void *path, cf_error *error)
{
    cf_location location;
    cf_status status = cf_locate(path, &location, error);
    if (status == CF_OK)
        status = open_location(recording, &location, error);
    cf_members_release(&location.members);
    return status;
}

cf_status cf_movie_open(const char *path, const cf_settings *settings, cf_movie **movie,
                        cf_error *error)
{
    return cf_movie_create(path, fill, path, settings, movie, error);
}
