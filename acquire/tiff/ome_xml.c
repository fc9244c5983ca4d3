#include "acquire/tiff/ome_xml.h"

#include <stdlib.h>
#include <string.h>

#include "acquire/tiff/tiff.h"

enum {
    MAX_XML_BYTES = 1 << 28
};

bool cf_ome_recognise(const cf_tiff_survey *survey)
{
    const char *text = survey->description;
    const char *tag = strchr(text, '<'), *equals = strchr(text, '=');
    return tag && (!equals || tag < equals) &&
           (strstr(tag, "<OME ") || strstr(tag, "<OME>") || strstr(tag, "<OME\n") ||
            strstr(tag, "<OME\r") || strstr(tag, ":OME "));
}

/* Only the last part of a name counts, so the XML cannot lead out of the recording's folder. */
static const char *base_name(const char *name)
{
    const char *backslash = strrchr(name, '\\');
    return cf_path_name(backslash ? backslash + 1 : name);
}

cf_status cf_ome_path_of(const cf_ome *ome, const char *name, char *path, cf_error *error)
{
    return cf_path(path, error, "%.*s%s", (int)(cf_path_name(ome->path) - ome->path), ome->path,
                   base_name(name));
}

static cf_status parse(const char *text, cf_ome *ome, cf_error *error)
{
    xmlFreeDoc(ome->document);
    ome->document = NULL;
    return cf_xml_parse(text, strlen(text), &ome->document, error);
}

/* The XML may be in another TIFF of the set, or in a companion file. */
static cf_status load_master(cf_ome *ome, cf_error *error)
{
    cf_status status = CF_OK;
    if (!cf_is_file(ome->master)) {
        status = cf_fail(error, CF_BAD_FILE, "that file is missing; put it beside the recording");
    } else if (strcasecmp(cf_path_extension(ome->master), "ome") == 0) {
        char *text = NULL;
        CF_TRY(cf_read_file(ome->master, MAX_XML_BYTES, &text, NULL, error));
        status = parse(text, ome, error);
        free(text);
    } else {
        cf_tiff_survey survey;
        status = cf_tiff_survey_open(&survey, ome->master, error);
        if (status == CF_OK)
            status = parse(survey.description, ome, error);
        cf_tiff_survey_release(&survey);
    }
    if (status != CF_OK)
        cf_error_prefix(error, "its metadata is in %s", cf_path_name(ome->master));
    return status;
}

xmlNode *cf_ome_next_image(const cf_ome *ome, const xmlNode *image)
{
    return image ? cf_xml_next(image, "Image")
                 : cf_xml_child(xmlDocGetRootElement(ome->document), "Image");
}

xmlNode *cf_ome_first_data(const xmlNode *image)
{
    return cf_xml_child(cf_xml_child(image, "Pixels"), "TiffData");
}

static const char *file_name(const xmlNode *data)
{
    const char *name = cf_xml_attribute(cf_xml_child(data, "UUID"), "FileName");
    return name ? base_name(name) : NULL;
}

/* A file that was renamed is known by its UUID, or by being the only one. */
static const char *find_original_name(const cf_ome *ome, const char *uuid)
{
    const char *only = NULL;
    bool several = false;
    for (xmlNode *image = NULL; (image = cf_ome_next_image(ome, image));)
        for (xmlNode *data = cf_ome_first_data(image); data; data = cf_xml_next(data, "TiffData")) {
            const char *name = file_name(data), *id = cf_xml_text(cf_xml_child(data, "UUID"));
            if (!name)
                continue;
            if (id && *uuid && strcmp(id, uuid) == 0)
                return name;
            several = several || (only && strcmp(only, name) != 0);
            only = name;
        }
    return only && !several ? only : cf_path_name(ome->path);
}

cf_status cf_ome_load(const cf_tiff_survey *survey, cf_ome *ome, cf_error *error)
{
    *ome = (cf_ome){.path = survey->path};
    if (parse(survey->description, ome, error) != CF_OK) {
        cf_error_prefix(error, "its OME metadata is damaged, so export it again");
        return CF_BAD_FILE;
    }
    const xmlNode *root = xmlDocGetRootElement(ome->document);
    const char *id = cf_xml_attribute(root, "UUID");
    const char *master = cf_xml_attribute(cf_xml_child(root, "BinaryOnly"), "MetadataFile");
    char uuid[128];
    snprintf(uuid, sizeof uuid, "%s", id ? id : "");
    if (master) {
        CF_TRY(cf_ome_path_of(ome, master, ome->master, error));
        CF_TRY(load_master(ome, error));
    }
    if (!cf_xml_child(cf_ome_next_image(ome, NULL), "Pixels"))
        return cf_fail(error, CF_BAD_FILE, "its OME metadata describes no image; export it again");
    ome->original_name = find_original_name(ome, uuid);
    return CF_OK;
}

const char *cf_ome_other_file(const cf_ome *ome, const xmlNode *data)
{
    const char *name = file_name(data);
    return name && strcmp(name, ome->original_name) != 0 ? name : NULL;
}

/* False if the file has no OME-XML that can be read; otherwise the caller frees the document. */
static bool load_quietly(const char *path, cf_ome *ome)
{
    cf_tiff_survey survey;
    *ome = (cf_ome){0};
    bool loaded = cf_tiff_survey_open(&survey, path, NULL) == CF_OK && cf_ome_recognise(&survey) &&
                  cf_ome_load(&survey, ome, NULL) == CF_OK;
    if (!loaded)
        xmlFreeDoc(ome->document);
    cf_tiff_survey_release(&survey);
    return loaded;
}

cf_status cf_tiff_other_parts(const char *path, cf_file_visitor *visit, void *user, cf_error *error)
{
    cf_ome ome;
    if (!load_quietly(path, &ome))
        return CF_OK;
    cf_status status = CF_OK;
    xmlHashTable *seen = xmlHashCreate(0);
    CF_STEP(seen ? CF_OK : cf_no_memory(error));
    if (ome.master[0]) {
        xmlHashAddEntry(seen, (const xmlChar *)cf_path_name(ome.master), &ome);
        CF_STEP(visit(user, ome.master, error));
    }
    for (xmlNode *image = NULL; (image = cf_ome_next_image(&ome, image));)
        for (xmlNode *data = cf_ome_first_data(image); data; data = cf_xml_next(data, "TiffData")) {
            const char *name = cf_ome_other_file(&ome, data);
            char part[CF_PATH_MAX];
            if (!name || xmlHashAddEntry(seen, (const xmlChar *)name, &ome) != 0)
                continue;
            CF_STEP(cf_ome_path_of(&ome, name, part, error));
            CF_STEP(cf_is_file(part) ? visit(user, part, error) : CF_OK);
        }
done:
    xmlHashFree(seen, NULL);
    xmlFreeDoc(ome.document);
    return status;
}

bool cf_tiff_is_later_part(const char *path)
{
    cf_ome ome;
    if (!load_quietly(path, &ome))
        return false;
    bool later = true;
    for (xmlNode *image = NULL; later && (image = cf_ome_next_image(&ome, image));)
        later = cf_ome_other_file(&ome, cf_ome_first_data(image)) != NULL;
    xmlFreeDoc(ome.document);
    return later;
}
