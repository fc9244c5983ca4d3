/* The state file: a header, then the facts, the moments, the sightings and the text. */
#include "analysis/record.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/files.h"
#include "common/hash.h"
#include "common/setting_table.h"

static const char FILE_NAME[] = "measurement.state";

enum {
    FORMAT_VERSION = 1,
    PARTS = 4
};

/* A machine of the other byte order reads another version. */
typedef struct {
    char magic[8];
    uint64_t version, checksum;
} header;

static const header HEADER = {{'c', 'a', 'p', 'f', 'l', 'o', 'w', 'M'}, FORMAT_VERSION, 0};

typedef struct {
    const void *bytes;
    size_t size;
} part;

uint64_t cf_record_hash_settings(const cf_settings *settings)
{
    return cf_settings_hash(settings, CF_GROUP_READ | CF_GROUP_DETECT, CF_HASH_START);
}

bool cf_record_add_text(cf_record *record, const char *text)
{
    size_t size = strlen(text) + 1;
    char *grown = realloc(record->text, record->facts.text_size + size);
    if (!grown)
        return false;
    memcpy(grown + record->facts.text_size, text, size);
    record->text = grown;
    record->facts.text_size += (int64_t)size;
    return true;
}

const char *cf_record_text(const cf_record *record, int index)
{
    int64_t at = 0;
    for (; index > 0 && at < record->facts.text_size; index--)
        at += (int64_t)strlen(record->text + at) + 1;
    return at < record->facts.text_size ? record->text + at : NULL;
}

static void list_parts(const cf_record *record, part parts[PARTS])
{
    const cf_record_facts *facts = &record->facts;
    parts[0] = (part){facts, sizeof *facts};
    parts[1] = (part){record->moments, facts->frames * sizeof *record->moments};
    parts[2] = (part){record->seen, facts->seen * sizeof *record->seen};
    parts[3] = (part){record->text, facts->text_size};
}

/* FNV-1a on whole words, which is eight times as quick as on bytes. */
static uint64_t checksum(const part parts[PARTS])
{
    uint64_t hash = CF_HASH_START;
    for (int k = 0; k < PARTS; k++) {
        const char *bytes = parts[k].bytes;
        size_t at = 0;
        for (uint64_t word; at + sizeof word <= parts[k].size; at += sizeof word) {
            memcpy(&word, bytes + at, sizeof word);
            hash = cf_hash(hash ^ word, "", 1);
            hash ^= hash >> 32;
        }
        if (at < parts[k].size)
            hash = cf_hash(hash, bytes + at, parts[k].size - at);
    }
    return hash;
}

cf_status cf_record_write(const cf_record *record, const char *folder, cf_error *error)
{
    part parts[PARTS];
    list_parts(record, parts);
    header head = HEADER;
    head.checksum = checksum(parts);
    cf_output output;
    CF_TRY(cf_output_open(&output, folder, FILE_NAME, error));
    fwrite(&head, sizeof head, 1, output.stream);
    for (int k = 0; k < PARTS; k++)
        if (parts[k].size > 0)
            fwrite(parts[k].bytes, parts[k].size, 1, output.stream);
    return cf_output_commit(&output, error);
}

static bool sizes_fit(const cf_record_facts *facts, int64_t file_size)
{
    if (facts->frames < 1 || facts->frames > file_size || facts->seen < 0 ||
        facts->seen > file_size || facts->text_size < CF_TEXT_WARNINGS ||
        facts->text_size > file_size)
        return false;
    return (size_t)file_size == sizeof(header) + sizeof *facts + facts->frames * sizeof(cf_moment) +
                                    facts->seen * sizeof(cf_seen) + facts->text_size;
}

static bool is_valid(const cf_record *record)
{
    for (int64_t i = 0; i < record->facts.seen; i++)
        if (record->seen[i].frame < (i ? record->seen[i - 1].frame : 0) ||
            record->seen[i].frame >= record->facts.frames)
            return false;
    return record->text[record->facts.text_size - 1] == '\0' &&
           cf_record_text(record, CF_TEXT_WARNINGS - 1);
}

static cf_status read_parts(FILE *stream, cf_record *record, cf_error *error)
{
    header head;
    struct stat file;
    cf_record_facts *facts = &record->facts;
    if (fread(&head, sizeof head, 1, stream) != 1 ||
        memcmp(head.magic, HEADER.magic, sizeof head.magic) != 0)
        return cf_fail(error, CF_BAD_FILE, "is no state file of capflow");
    if (head.version != FORMAT_VERSION)
        return cf_fail(error, CF_BAD_FILE, "was written by another version of capflow");
    if (fstat(fileno(stream), &file) != 0 || fread(facts, sizeof *facts, 1, stream) != 1 ||
        !sizes_fit(facts, file.st_size))
        return cf_fail(error, CF_BAD_FILE, "is damaged");
    record->moments = calloc(facts->frames, sizeof *record->moments);
    record->seen = calloc(facts->seen + 1, sizeof *record->seen);
    record->text = calloc(facts->text_size, 1);
    if (!record->moments || !record->seen || !record->text)
        return cf_no_memory(error);
    part parts[PARTS];
    list_parts(record, parts);
    bool whole = true;
    for (int k = 1; k < PARTS; k++)
        whole &= fread((void *)parts[k].bytes, 1, parts[k].size, stream) == parts[k].size;
    if (!whole || checksum(parts) != head.checksum || !is_valid(record))
        return cf_fail(error, CF_BAD_FILE, "is damaged");
    return CF_OK;
}

cf_status cf_record_read(const char *folder, cf_record *record, cf_error *error)
{
    char path[CF_PATH_MAX];
    *record = (cf_record){0};
    CF_TRY(cf_path(path, error, "%s/%s", folder, FILE_NAME));
    FILE *stream = fopen(path, "rb");
    cf_error cause;
    cf_status status = stream ? read_parts(stream, record, &cause)
                              : cf_fail(&cause, CF_BAD_FILE, "cannot be opened");
    if (stream)
        fclose(stream);
    if (status == CF_BAD_FILE)
        return cf_fail(error, status, "%s %s; analyze the recording again", path, cause.message);
    return status == CF_OK ? CF_OK : cf_no_memory(error);
}

void cf_record_release(cf_record *record)
{
    free(record->moments);
    free(record->seen);
    free(record->text);
    *record = (cf_record){0};
}
