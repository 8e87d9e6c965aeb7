/** The columns and the keys of each OpenFlights file. */
export const FLIGHTS = {
  routes: [
    'airline,airline_id,src,src_id,dst,dst_id,codeshare,stops,equipment',
    'airline_id,src,src_id,dst_id',
  ],
  airports: ['id,name,city,country,iata,icao,lat,lon,alt,utc_offset,dst,tz,type,source', 'id,iata'],
  airlines: ['id,name,alias,iata,icao,callsign,country,active', 'id'],
};
