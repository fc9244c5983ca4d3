/* An OME-TIFF's XML, and the files that it refers to. */
#ifndef CF_ACQUIRE_TIFF_OME_XML_H
#define CF_ACQUIRE_TIFF_OME_XML_H

#include "acquire/tiff/survey.h"
#include "common/xml.h"

typedef struct {
    xmlDoc *document;
    const char *path;          /* of the TIFF that was opened */
    char master[CF_PATH_MAX];  /* the file that held the XML, if that was another */
    const char *original_name; /* what the XML calls this TIFF */
} cf_ome;

bool cf_ome_recognise(const cf_tiff_survey *survey);

/* Free the document even after a failure. */
cf_status cf_ome_load(const cf_tiff_survey *survey, cf_ome *ome, cf_error *error);

/* Steps through the Image elements; the first follows NULL. */
xmlNode *cf_ome_next_image(const cf_ome *ome, const xmlNode *image);

/* The first of an image's TiffData, which map pages to planes. */
xmlNode *cf_ome_first_data(const xmlNode *image);

/* The name of the file beside this one that a TiffData refers to; NULL for this file. */
const char *cf_ome_other_file(const cf_ome *ome, const xmlNode *data);
cf_status cf_ome_path_of(const cf_ome *ome, const char *name, char *path, cf_error *error);

#endif
