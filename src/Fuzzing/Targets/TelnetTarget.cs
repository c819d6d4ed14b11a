using Conformance.Apps.Telnet;
using Conformance.Apps.Text;
using Conformance.Fuzzing.Inputs;
using static Conformance.Fuzzing.Inputs.InvariantException;

namespace Conformance.Fuzzing.Targets;

/// <summary>What either end of a Telnet connection hears.</summary>
internal static class TelnetTarget
{
    private const byte Nop = 241,
        Will = 251,
        Wont = 252,
        Do = 253,
        Dont = 254,
        Iac = 255;

    public static IEnumerable<FuzzTarget> All =>
        [
            new(
                "telnet",
                "Telnet into both ends: the pieces make no difference, no negotiation can loop, and data survives a round trip",
                Telnet,
                _ => Corpus.Strings("telnet.").Select(text => WireText.Encode(text)).Append(TelnetProtocol.ForServer().TakeOutgoing())
            )
            {
                Separator = [Iac],
            },
        ];

    private static void Telnet(byte[] input)
    {
        foreach (var make in (Func<TelnetProtocol>[])[TelnetProtocol.ForServer, () => TelnetProtocol.ForClient("vt100")])
        {
            var (whole, pieces) = (make(), make());
            Require(
                whole.Receive(input).SequenceEqual(input.SelectMany(value => pieces.Receive([value]))) && whole.Outgoing == pieces.Outgoing,
                "the size of the pieces changes the result"
            );
            // Whatever was begun is ended first. Then a request for what is in force must not be answered, or a loop could start.
            whole.Receive([0, Iac, Nop, Iac, Nop]);
            foreach (
                var request in from verb in (byte[])[Will, Wont, Do, Dont]
                               from option in (byte[])[0, 1, 3, 24]
                               select (byte[])[Iac, verb, option]
            )
            {
                whole.Receive(request);
                whole.TakeOutgoing();
                whole.Receive(request);
                Require(
                    (request[1], whole.TakeOutgoing()) is (_, []) or (Will, [Iac, Dont, _]) or (Do, [Iac, Wont, _]),
                    "what is in force is acknowledged again"
                );
            }
        }
        var sender = TelnetProtocol.ForClient("vt100");
        sender.Write(input);
        Require(
            TelnetProtocol.ForClient("vt100").Receive(sender.TakeOutgoing()).SequenceEqual(input),
            "data does not survive a round trip"
        );
    }
}
