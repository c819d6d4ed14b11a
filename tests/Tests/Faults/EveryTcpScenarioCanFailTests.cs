using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Machine;
using Conformance.Harness.Tcp;
using Conformance.Harness.Tcp.Own;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Ip;
using Conformance.Stack.Wire;

namespace Conformance.Tests.Faults;

/// <summary>
/// For each scenario about our own TCP, some stack that is broken at its port must be caught. tests/planted-bugs breaks it from inside,
/// and the black-box scenarios have <see cref="Stacks.StackFaultTests"/>.
/// </summary>
[Category("faults")]
internal sealed class EveryTcpScenarioCanFailTests
{
    private static readonly IReadOnlyList<Scenario> BlackBox = TcpTarget.Selection.Apply(FeatureLoader.BuiltIn);

    private static readonly Action<OwnStack>[] Faults =
    [
        // It falls silent after so many segments.
        .. Enumerable
            .Range(0, 3)
            .Select<int, Action<OwnStack>>(count => own => own.Interpose = port => new BrokenPort(port) { Sends = count }),
        // It acknowledges whatever comes, with or without a SYN of its own.
        .. ((Control[])[Control.A, Control.S | Control.A]).Select<Control, Action<OwnStack>>(flags =>
            own => own.Interpose = port => new BrokenPort(port) { Blurts = flags }
        ),
        own => own.Interpose = port => new BrokenPort(port) { Blurts = Control.A, Ahead = 4 },
        own => own.Interpose = port => new BrokenPort(port) { ClaimsAll = true },
        own => own.Settings = own.Settings with { InitialSequence = 1 },
        own => own.Settings = own.Settings with { MaxRto = own.Settings.MinRto },
        // These say nothing on the wire, so the fault has to be in what the program sees.
        own => own.Stack.Tcp.Connect(new Ipv4Address(own.Site.Peer.Address), 1),
    ];

    [Test]
    public async Task AgainstSomeBrokenStack()
    {
        var unbroken = new List<string>();
        foreach (var scenario in FeatureLoader.BuiltIn.Where(scenario => scenario.IsFor(TcpSite.Protocol)).Except(BlackBox))
        {
            var isCaught = false;
            foreach (var fault in Faults.TakeWhile(_ => !isCaught))
            {
                var observation = await new InProcessTarget(1) { ArrangeStack = fault }.ObserveAsync(scenario, default);
                isCaught = observation.Violations.Any(violation => violation.Stopped);
            }

            if (!isCaught)
                unbroken.Add(scenario.Id);
        }
        Assert.That(string.Join('\n', unbroken), Is.Empty);
    }

    [Test]
    public async Task ASmallButCorrectStackFailsNoBlackBoxScenario()
    {
        var target = new InProcessTarget(1) { ArrangeStack = own => own.Settings = Conformance.Stack.Tcp.TcpSettings.Ktcp };
        var report = await new Runner(target, BlackBox).RunAsync(default);
        Assert.That(
            report.Problems.Select(verdict => $"{verdict.Status} {verdict.Id}"),
            Is.EqualTo((string[])["Warn tcp.any.data-reassembly"])
        );
    }

    private sealed class BrokenPort(IEthernetPort inner) : IEthernetPort
    {
        public int Sends { get; set; } = int.MaxValue;

        public Control Blurts { get; init; }

        public uint Ahead { get; init; }

        public bool ClaimsAll { get; init; }

        public MacAddress Address => inner.Address;

        public FrameHandler? Receiver
        {
            get => inner.Receiver;
            set =>
                inner.Receiver = frame =>
                {
                    value?.Invoke(frame);
                    Interfere(frame.ToArray());
                };
        }

        public void Transmit(ReadOnlySpan<byte> frame)
        {
            if (Datagram.Parse(frame[14..]) is null || Sends-- > 0)
                inner.Transmit(frame);
        }

        private void Interfere(byte[] frame)
        {
            var own = new byte[6];
            Address.Write(own);
            byte[] back = [.. frame[6..12], .. own, .. frame[12..14]];
            if (Datagram.Parse(frame.AsSpan(14)) is not { } datagram)
            {
                if (ClaimsAll && frame[21] == 1)
                    inner.Transmit([.. back, .. frame[14..21], 2, .. own, .. frame[38..42], .. frame[22..32]]);
            }
            else if (Blurts != Control.None && datagram.Protocol == Datagram.Tcp)
            {
                var bytes = datagram.Payload;
                var answer = new Segment(
                    Octets.Two(bytes, 2),
                    Octets.Two(bytes, 0),
                    Octets.Four(bytes, 8) + Ahead,
                    Octets.Four(bytes, 4) + (uint)bytes.Length,
                    Blurts,
                    100
                )
                {
                    Options = [5, 10, 0, 0, 0, 1, 0, 0, 0, 2],
                    Payload = new byte[10],
                };
                inner.Transmit([.. back, .. answer.ToDatagram(0x0A00_020F, datagram.Source).ToPacket(1, Range.All)]);
            }
        }
    }
}
