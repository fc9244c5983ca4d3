#include "acquire/locate.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <glob.h>
#include <string.h>
#include <sys/stat.h>

/* A Photron header belongs to the first of these that has its stem. */
static const struct {
    const char *extension;
    cf_named kind;
} EXTENSIONS[] = {{"cihx", CF_NAMED_HEADER}, {"cih", CF_NAMED_HEADER},  {"mraw", CF_NAMED_MRAW},
                  {"tif", CF_NAMED_TIFF},    {"tiff", CF_NAMED_TIFF},   {"btf", CF_NAMED_TIFF},
                  {"avi", CF_NAMED_VIDEO},   {"mov", CF_NAMED_VIDEO},   {"mp4", CF_NAMED_VIDEO},
                  {"m4v", CF_NAMED_VIDEO},   {"mkv", CF_NAMED_VIDEO},   {"webm", CF_NAMED_VIDEO},
                  {"cine", CF_NAMED_CAMERA}, {"seq", CF_NAMED_CAMERA},  {"raw", CF_NAMED_RAW},
                  {"png", CF_NAMED_PICTURE}, {"bmp", CF_NAMED_PICTURE}, {"jpg", CF_NAMED_PICTURE},
                  {"jpeg", CF_NAMED_PICTURE}};

cf_named cf_named_like(const char *path)
{
    for (int i = 0; i < CF_COUNT(EXTENSIONS); i++)
        if (strcasecmp(cf_path_extension(path), EXTENSIONS[i].extension) == 0)
            return EXTENSIONS[i].kind;
    return CF_NAMED_OTHER;
}

bool cf_named_like_movie(const char *path)
{
    cf_named kind = cf_named_like(path);
    return cf_path_name(path)[0] != '.' && (kind == CF_NAMED_VIDEO || kind == CF_NAMED_CAMERA ||
                                            kind == CF_NAMED_MRAW || kind == CF_NAMED_RAW);
}

static bool is_picture(const char *name)
{
    cf_named kind = cf_named_like(name);
    return name[0] != '.' && (kind == CF_NAMED_PICTURE || kind == CF_NAMED_TIFF);
}

static int stem_length(const char *path)
{
    const char *extension = cf_path_extension(path);
    return (int)(extension - path) - (*extension != '\0');
}

/* Looks for a file named by the first `length` bytes of `path` and an extension of one of the
 * `kinds`, a set of bits. Leaves `found` empty if there is none. */
static bool find_beside(const char *path, int length, unsigned kinds, char *found)
{
    for (int i = 0; i < CF_COUNT(EXTENSIONS); i++) {
        if (!(kinds >> EXTENSIONS[i].kind & 1) ||
            cf_path(found, NULL, "%.*s.%s", length, path, EXTENSIONS[i].extension) != CF_OK)
            continue;
        if (cf_is_file(found))
            return true;
        for (char *c = found + length; *c; c++)
            *c = (char)toupper(*c);
        if (cf_is_file(found))
            return true;
    }
    found[0] = '\0';
    return false;
}

/* Adds the pictures in `folder` whose names begin with `prefix`. `movie` gets the name of some
 * other recording there, if there is one. */
static cf_status list_folder(cf_members *members, const char *prefix, char *movie, cf_error *error)
{
    DIR *folder = opendir(members->folder[0] ? members->folder : ".");
    if (!folder)
        return cf_fail(error, CF_BAD_FILE, "cannot be listed: %s; check the path", strerror(errno));
    cf_status status = CF_OK;
    for (const struct dirent *entry; status == CF_OK && (entry = readdir(folder));) {
        const char *name = entry->d_name;
        if (entry->d_type == DT_DIR || strncmp(name, prefix, strlen(prefix)) != 0)
            continue;
        if (is_picture(name))
            status = cf_members_add(members, name, error);
        else if (movie && cf_named_like_movie(name))
            status = cf_path(movie, error, "%s", name);
    }
    closedir(folder);
    return status;
}

static cf_status take_file(const char *path, cf_location *location, cf_error *error)
{
    cf_named kind = cf_named_like(path);
    if (kind == CF_NAMED_MRAW || kind == CF_NAMED_TIFF || kind == CF_NAMED_VIDEO)
        find_beside(path, stem_length(path), 1U << CF_NAMED_HEADER, location->header);
    return cf_path(location->file, error, "%s", path);
}

/* Photron numbers its pictures by adding digits to the header's stem. */
static cf_status finish_sequence(cf_location *location, bool picked, cf_error *error)
{
    char first[CF_PATH_MAX];
    cf_members *members = &location->members;
    if (members->count > 1)
        CF_TRY(cf_members_arrange(members, picked, error));
    CF_TRY(cf_member_path(members, 0, first, error));
    if (members->count == 1)
        return take_file(first, location, error);
    int length = stem_length(first), shortest = (int)strlen(members->folder) + 1;
    while (!location->header[0] && length > shortest && strchr("0123456789_-", first[length - 1]))
        find_beside(first, --length, 1U << CF_NAMED_HEADER, location->header);
    return CF_OK;
}

static cf_status locate_by_header(const char *path, cf_location *location, cf_error *error)
{
    const char *name = cf_path_name(path);
    unsigned movies = 1U << CF_NAMED_MRAW | 1U << CF_NAMED_TIFF | 1U << CF_NAMED_VIDEO;
    char stem[CF_PATH_MAX];
    CF_TRY(cf_path(location->header, error, "%s", path));
    if (find_beside(path, stem_length(path), movies, location->file))
        return CF_OK;
    CF_TRY(cf_path(stem, error, "%.*s", stem_length(name), name));
    CF_TRY(cf_path(location->members.folder, error, "%.*s", (int)(name - path), path));
    CF_TRY(list_folder(&location->members, stem, NULL, error));
    if (location->members.count < 2)
        return cf_fail(error, CF_BAD_FILE,
                       "it is only a Photron header, and %s.mraw is missing; put that file, or the "
                       "exported AVI or TIFF, beside it",
                       stem);
    return finish_sequence(location, false, error);
}

static cf_status locate_file(const char *path, cf_location *location, cf_error *error)
{
    return cf_named_like(path) == CF_NAMED_HEADER ? locate_by_header(path, location, error)
                                                  : take_file(path, location, error);
}

static cf_status locate_in_folder(const char *path, cf_location *location, cf_error *error)
{
    cf_members *members = &location->members;
    char movie[CF_PATH_MAX] = "";
    CF_TRY(cf_path(members->folder, error, "%s%s", path, path[strlen(path) - 1] == '/' ? "" : "/"));
    CF_TRY(list_folder(members, "", movie, error));
    if (members->count < 2 && movie[0])
        return cf_fail(error, CF_BAD_FILE,
                       "the folder holds no numbered pictures; name a movie in it, such as %s",
                       movie);
    if (members->count == 0)
        return cf_fail(error, CF_BAD_FILE,
                       "the folder holds no TIFF, PNG, BMP or JPEG pictures; check the path");
    return finish_sequence(location, false, error);
}

static cf_status take_matches(const glob_t *matches, cf_location *location, cf_error *error)
{
    cf_members *members = &location->members;
    const char *only = matches->gl_pathv[0];
    if (matches->gl_pathc == 1)
        return cf_is_folder(only) ? locate_in_folder(only, location, error)
                                  : locate_file(only, location, error);
    for (size_t i = 0; i < matches->gl_pathc; i++) {
        const char *path = matches->gl_pathv[i], *name = cf_path_name(path);
        size_t length = name - path;
        if (!is_picture(name))
            continue;
        if (members->count == 0)
            CF_TRY(cf_path(members->folder, error, "%.*s", (int)length, path));
        if (length != strlen(members->folder) || strncmp(path, members->folder, length) != 0)
            return cf_fail(error, CF_BAD_SETTING,
                           "the glob matches pictures in several folders; narrow it to one");
        CF_TRY(cf_members_add(members, name, error));
    }
    if (members->count == 0)
        return cf_fail(error, CF_BAD_SETTING,
                       "the glob matches %zu names but no pictures; name one recording, or list "
                       "them in a campaign table",
                       matches->gl_pathc);
    return finish_sequence(location, true, error);
}

cf_status cf_locate(const char *path, cf_location *location, cf_error *error)
{
    *location = (cf_location){0};
    struct stat about;
    if (stat(path, &about) == 0)
        return S_ISDIR(about.st_mode) ? locate_in_folder(path, location, error)
                                      : locate_file(path, location, error);
    int cause = errno;
    if (strstr(path, "://"))
        return cf_fail(error, CF_BAD_FILE,
                       "no such file; only local files are read, so copy the recording here first");
    if (!strpbrk(path, "*?["))
        return cf_fail(error, CF_BAD_FILE, "cannot be opened: %s; check the path", strerror(cause));
    glob_t matches = {0};
    cf_status status = glob(path, GLOB_NOSORT, NULL, &matches) == 0
                           ? take_matches(&matches, location, error)
                           : cf_fail(error, CF_BAD_FILE, "no file matches; check the path");
    globfree(&matches);
    return status;
}
