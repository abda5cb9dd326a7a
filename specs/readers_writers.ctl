-- A reader and a writer share a file. The writer has priority and never starves.

start := reader_idle & writer_idle;
exclusion := AG !(reading & writing);
writer_served := AG (writer_waiting -> AF writing);
writer_first := AG (reader_waiting & writer_waiting -> AX{Reader} FALSE);

-- The reader may starve, but not while the file is free. To ask for more is inconsistent:
--   reader_served := AG (reader_waiting -> AF reading);
reader_admitted := AG (reader_waiting & writer_idle -> EX{Reader} reading);

reader_regions := AG ((reader_idle xor reader_waiting xor reading) & !(reader_idle & reading));
writer_regions := AG ((writer_idle xor writer_waiting xor writing) & !(writer_idle & writing));

reader_moves := AG (reader_idle -> EX{Reader} reader_waiting)
              & AG (reader_waiting -> AX{Reader} reading)
              & AG (reading -> EX{Reader} reader_idle);
writer_moves := AG (writer_idle -> EX{Writer} writer_waiting)
              & AG (writer_waiting -> AX{Writer} writing)
              & AG (writing -> EX{Writer} writer_idle);

reader_unmoved := AG (reader_idle -> AX{Writer} reader_idle)
                & AG (reader_waiting -> AX{Writer} reader_waiting)
                & AG (reading -> AX{Writer} reading);
writer_unmoved := AG (writer_idle -> AX{Reader} writer_idle)
                & AG (writer_waiting -> AX{Reader} writer_waiting)
                & AG (writing -> AX{Reader} writing);
