/* What an upload costs in bandwidth. */
#ifndef LIB_RADIO_H
#define LIB_RADIO_H

#include <cmass/cmass.h>

/* The cost of an upload that no bandwidth can carry. */
#define RADIO_UNAFFORDABLE UINT32_MAX

/* Mean path loss of 3GPP TR 37.885's urban sidelink at 5.9 GHz. */
double radio_path_loss_db(double distance_m, bool behind_building);

uint32_t radio_upload_us(const struct cmass_params *params);

/* Overhead included. */
uint32_t radio_payload_bytes(const struct cmass_params *params, double area_m2);

/* How long the payload takes on the whole of a band; UINT32_MAX if longer than that. */
uint32_t radio_slot_us(const struct cmass_params *params, double gain_db, uint32_t payload_bytes,
                       uint32_t band_hz);

/*
 * The bandwidth that carries the payload in time, after the link margin: before and after it is
 * rounded up to granules. The first may be INFINITY. The budget matters only to a slot, which costs
 * the share of it that the slot and its guard take of the time.
 */
double radio_share_hz(const struct cmass_params *params, double gain_db, uint32_t payload_bytes,
                      uint32_t budget_hz);
uint32_t radio_price_hz(const struct cmass_params *params, double gain_db, uint32_t payload_bytes,
                        uint32_t budget_hz);

/* The step of prices. */
uint32_t radio_granule_hz(const struct cmass_params *params);

/* How much the bandwidth carries in the upload time, after the link margin. */
double radio_capacity_bytes(const struct cmass_params *params, double gain_db, double bandwidth_hz);

#endif
