// Replays the packets of `cmass-sim compare --packets` in ns-3's 802.11p, and counts those that
// reach the unit. The CSV comes on standard input. scripts/ns3/run builds and runs it.
#include <ns3/core-module.h>
#include <ns3/mobility-module.h>
#include <ns3/network-module.h>
#include <ns3/propagation-module.h>
#include <ns3/wave-module.h>
#include <ns3/wifi-module.h>

#include <algorithm>
#include <cstdio>
#include <iostream>
#include <map>

using namespace ns3;

namespace
{

const double POWER_DBM = 23;
const unsigned HEADER_BYTES = 80 - 36; // ns-3 adds those of MAC and LLC itself.
const unsigned LEAD_US = 15000;
const double DEAF_DB = 200;
const double BETWEEN_VEHICLES_DB = 85;
// Strong enough for any rate, so that only a collision loses a packet.
const double TO_THE_UNIT_DB = 75;

struct Burst {
    unsigned long frameUs;
    unsigned vehicle;
    double eastM, northM;
    unsigned startUs, bytes, rateKbit;
};

std::vector<Burst> readBursts()
{
    std::vector<Burst> bursts;
    std::string line;
    for (Burst b; std::getline(std::cin, line);)
        if (sscanf(line.c_str(), "%*u,%lu,%u,%lf,%lf,%*f,%u,%*u,%u,%u", &b.frameUs, &b.vehicle,
                   &b.eastM, &b.northM, &b.startUs, &b.bytes, &b.rateKbit) == 7)
            bursts.push_back(b);
    return bursts;
}

// Corners hide vehicles on crossing streets from each other, or else all are hidden.
class StreetLoss : public PropagationLossModel
{
  public:
    bool allHidden = false;

  private:
    double DoCalcRxPower(double dbm, Ptr<MobilityModel> from, Ptr<MobilityModel> to) const override
    {
        Vector a = from->GetPosition(), b = to->GetPosition();
        if (a.z > 0 || b.z > 0)
            return dbm - TO_THE_UNIT_DB;
        bool oneStreet = std::min(std::abs(a.x - b.x), std::abs(a.y - b.y)) < 20;
        return dbm - (oneStreet && !allHidden ? BETWEEN_VEHICLES_DB : DEAF_DB);
    }

    int64_t DoAssignStreams(int64_t) override
    {
        return 0;
    }
};

void send(Ptr<WifiNetDevice> device, Burst burst)
{
    std::string mbit = burst.rateKbit == 4500 ? "4_5" : std::to_string(burst.rateKbit / 1000);
    device->GetNode()->GetObject<MobilityModel>()->SetPosition({burst.eastM, burst.northM, 0});
    device->GetRemoteStationManager()->SetAttribute("NonUnicastMode",
                                                    StringValue("OfdmRate" + mbit + "MbpsBW10MHz"));
    device->Send(Create<Packet>(burst.bytes + HEADER_BYTES), device->GetBroadcast(), 0x8947);
}

size_t received;

bool receive(Ptr<NetDevice>, Ptr<const Packet>, uint16_t, const Address &)
{
    received++;
    return true;
}

// Unscheduled, each vehicle starts within `spreadUs` of the lead, and keeps its own DCC pauses.
double shareDelivered(const std::vector<Burst> &bursts, bool allHidden, unsigned spreadUs)
{
    std::map<unsigned, uint32_t> nodeOf;
    for (const Burst &burst : bursts)
        nodeOf.emplace(burst.vehicle, nodeOf.size() + 1);
    NodeContainer nodes(nodeOf.size() + 1);
    MobilityHelper().Install(nodes);
    nodes.Get(0)->GetObject<MobilityModel>()->SetPosition({0, 0, 5});

    Ptr<StreetLoss> loss = CreateObject<StreetLoss>();
    loss->allHidden = allHidden;
    Ptr<YansWifiChannel> channel = CreateObject<YansWifiChannel>();
    channel->SetPropagationLossModel(loss);
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    YansWifiPhyHelper phy;
    phy.SetChannel(channel);
    phy.Set("TxPowerStart", DoubleValue(POWER_DBM));
    phy.Set("TxPowerEnd", DoubleValue(POWER_DBM));
    NetDeviceContainer devices =
        Wifi80211pHelper::Default().Install(phy, NqosWaveMacHelper::Default(), nodes);
    devices.Get(0)->SetReceiveCallback(MakeCallback(&receive));

    Ptr<UniformRandomVariable> random = CreateObject<UniformRandomVariable>();
    const Burst *first = nullptr;
    long shiftUs = 0;
    for (const Burst &burst : bursts) {
        if (spreadUs &&
            (!first || first->vehicle != burst.vehicle || first->frameUs != burst.frameUs)) {
            first = &burst;
            shiftUs = long(LEAD_US + random->GetInteger(0, spreadUs)) - burst.startUs;
        }
        Simulator::Schedule(MicroSeconds(burst.frameUs + burst.startUs + shiftUs), &send,
                            DynamicCast<WifiNetDevice>(devices.Get(nodeOf[burst.vehicle])), burst);
    }
    received = 0;
    Simulator::Run();
    Simulator::Destroy();
    return 100.0 * received / bursts.size();
}

} // namespace

int main()
{
    std::vector<Burst> bursts = readBursts();
    printf("%% of %zu packets that reach the unit\n%-24s %10s %12s %13s\n", bursts.size(), "hidden",
           "scheduled", "within 1 ms", "within 10 ms");
    bool passed = !bursts.empty();
    for (bool allHidden : {false, true}) {
        double ours = shareDelivered(bursts, allHidden, 0);
        printf("%-24s %10.2f %12.2f %13.2f\n", allHidden ? "all vehicles" : "on other streets",
               ours, shareDelivered(bursts, allHidden, 1000),
               shareDelivered(bursts, allHidden, 10000));
        passed = passed && ours >= 99;
    }
    return !passed;
}
