using Conformance.Apps.Telnet;
using Conformance.Apps.Text;
using Conformance.Fuzzing.Inputs;
using static Conformance.Fuzzing.Inputs.InvariantException;

namespace Conformance.Fuzzing.Targets;

/// <summary>What either end of a Telnet connection hears.</summary>
internal static class TelnetTarget
{
    private const byte Nop = 241;
    private const byte Will = 251;
    private const byte Wont = 252;
    private const byte Do = 253;
    private const byte Dont = 254;
    private const byte Iac = 255;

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
            var whole = make();
            var pieces = make();
            Require(
                whole.Receive(input).SequenceEqual(input.SelectMany(value => pieces.Receive([value]))) && whole.Outgoing == pieces.Outgoing,
                "the size of the pieces changes the result"
            );
            RequireNoNegotiationLoop(whole);
        }
        var sender = TelnetProtocol.ForClient("vt100");
        sender.Write(input);
        Require(
            TelnetProtocol.ForClient("vt100").Receive(sender.TakeOutgoing()).SequenceEqual(input),
            "data does not survive a round trip"
        );
    }

    /// <summary>A request for what is already in force must not be answered, or two ends could answer each other for ever.</summary>
    private static void RequireNoNegotiationLoop(TelnetProtocol protocol)
    {
        // This ends any command that the input has left unfinished.
        protocol.Receive([0, Iac, Nop, Iac, Nop]);
        byte[] verbs = [Will, Wont, Do, Dont];
        byte[] options = [0, 1, 3, 24];
        foreach (var verb in verbs)
        {
            foreach (var option in options)
            {
                protocol.Receive([Iac, verb, option]);
                protocol.TakeOutgoing();
                protocol.Receive([Iac, verb, option]);
                // Only a refusal may be repeated.
                Require(
                    (verb, protocol.TakeOutgoing()) is (_, []) or (Will, [Iac, Dont, _]) or (Do, [Iac, Wont, _]),
                    "an option that was already in force was acknowledged again"
                );
            }
        }
    }
}
