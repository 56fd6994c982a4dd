#include "output/snapshots.h"

#include <inttypes.h>

static void put_data(FILE *stream, const char *dataset, const char *type, int precision,
                     bw_global rows, int columns) {
    fprintf(stream,
            "<DataItem Format=\"HDF\" NumberType=\"%s\" Precision=\"%d\" Dimensions=\"%" PRId64,
            type, precision, rows);
    if (columns > 1)
        fprintf(stream, " %d", columns);
    fprintf(stream, "\">%s:/%s</DataItem>", bw_result_name(BW_FIELDS_FILE).text, dataset);
}

static void put_attribute(FILE *stream, const char *name, bool at_points, const char *dataset,
                          const char *type, int precision, bw_global rows, int columns) {
    fprintf(stream, "    <Attribute Name=\"%s\" AttributeType=\"%s\" Center=\"%s\">", name,
            columns > 1 ? "Vector" : "Scalar", at_points ? "Node" : "Cell");
    put_data(stream, dataset, type, precision, rows, columns);
    fputs("</Attribute>\n", stream);
}

static void put_picture(FILE *stream, const bw_snapshots *snapshots, int picture,
                        const char *part) {
    const bw_case *input = snapshots->model->input;
    for (int shot = 0; shot < input->shot_count; shot++)
        for (bw_field field = 0; field < BW_FIELDS; field++) {
            const int precision = bw_picture_precision(snapshots, shot, picture, field);
            bw_phrase name = {""};
            bw_append(&name, "%s%s", bw_field_name(field), part);
            if (input->shot_count > 1)
                bw_append(&name, "_shot%d", shot);
            if (precision)
                put_attribute(stream, name.text, snapshots->lattice.subdivisions > 0,
                              bw_picture_dataset(input, shot, picture, field).text, "Float",
                              precision,
                              snapshots->model->mesh.whole.cells * snapshots->lattice.points,
                              bw_snapshot_components(field));
        }
}

/* A spectrum's frequency stands for the time. */
static void put_grid(FILE *stream, const bw_snapshots *snapshots, bool spectrum, int number) {
    static const char *const topologies[BW_SHAPES] = {"Polyline", "Triangle", "Quadrilateral",
                                                      "Tetrahedron", "Hexahedron"};
    const bw_record *record = &snapshots->model->input->record;
    const bw_mesh_summary *whole = &snapshots->model->mesh.whole;
    const bw_lattice *lattice = &snapshots->lattice;
    const int corners = bw_shapes[lattice->shape].corners;
    const bw_global pieces = whole->cells * lattice->pieces,
                    values = whole->cells * lattice->points;
    fprintf(
        stream,
        "   <Grid Name=\"%s %d\" GridType=\"Uniform\">\n    <Time Value=\"%s\"/>\n"
        "    <Topology TopologyType=\"%s\" NumberOfElements=\"%" PRId64
        "\" NodesPerElement=\"%d\">",
        spectrum ? "frequency" : "snapshot", number,
        bw_phrase_number((spectrum ? record->spectrum_frequencies : record->snapshot_times)[number])
            .text,
        topologies[lattice->shape], pieces, corners);
    put_data(stream, "mesh/cells", "Int", 8, pieces, corners);
    fputs("</Topology>\n    <Geometry GeometryType=\"XYZ\">", stream);
    put_data(stream, "mesh/points", "Float", 8, lattice->subdivisions ? values : whole->vertices,
             3);
    fputs("</Geometry>\n", stream);
    put_attribute(stream, "material", false, "mesh/material", "Int", 4, pieces, 1);
    put_attribute(stream, "rank", false, "mesh/rank", "Int", 4, pieces, 1);
    for (int k = 0; k < snapshots->property_count; k++)
        put_attribute(stream, snapshots->properties[k].name.text, false,
                      snapshots->properties[k].dataset.text, "Float", 8, pieces, 1);
    if (spectrum) {
        put_picture(stream, snapshots, record->snapshot_count + 2 * number, "_real");
        put_picture(stream, snapshots, record->snapshot_count + 2 * number + 1, "_imaginary");
    } else {
        put_picture(stream, snapshots, number, "");
    }
    fputs("   </Grid>\n", stream);
}

static bool put_collection(FILE *stream, const bw_snapshots *snapshots, bool spectra, int count) {
    fprintf(stream,
            "<?xml version=\"1.0\"?>\n<Xdmf Version=\"3.0\">\n <Domain>\n"
            "  <Grid Name=\"%s\" GridType=\"Collection\" CollectionType=\"Temporal\">\n",
            spectra ? "spectra" : "snapshots");
    for (int number = 0; number < count; number++)
        put_grid(stream, snapshots, spectra, number);
    return fputs("  </Grid>\n </Domain>\n</Xdmf>\n", stream) >= 0;
}

bool bw_write_snapshot_xdmf(const void *snapshots, FILE *stream) {
    return put_collection(stream, snapshots, false, bw_snapshots_written(snapshots));
}

bool bw_write_spectrum_xdmf(const void *snapshots, FILE *stream) {
    const bw_snapshots *written = snapshots;
    return put_collection(stream, written, true, written->model->input->record.spectrum_count);
}
