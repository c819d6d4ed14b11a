using Conformance.Apps;
using Conformance.Apps.Files;
using Conformance.Apps.Ftp.Interpreter;
using Conformance.Apps.Machine.Shell;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Tests.Serial;

/// <summary>Over any bad line, the file is exact or the failure is reported, as far as each protocol's check can promise.</summary>
[Category("properties")]
internal sealed class TransferProperties
{
    private const string Old = "the old file";

    private static readonly (string Send, string Receive)[] WithCrc =
    [
        ("sx a", "rx -c a"),
        ("sx -k a", "rx -c a"),
        ("sb -k a", "rb -y"),
        ("sz a", "rz -y"),
        ("sz -o -L 128 a", "rz -y"),
        ("sz -l 700 a", "rz -ye"),
        ("kermit -s a", "kermit -wr"),
        ("kermit -p e -s a", "kermit -e 90 -wr"),
    ];

    [Seeded(MaxTest = 1500)]
    public void WithACrcNoLineMakesAWrongFile(FsCheck.DoNotSize<int> seed)
    {
        var random = new Random(seed.Item);
        var (send, receive) = WithCrc[random.Next(WithCrc.Length)];
        var harshness = Math.Pow(10, -2 * random.NextDouble());

        byte[] Fault(byte[] bytes)
        {
            var spoilt = Spoil([.. bytes], random, harshness);
            return FoolsTheCrc(bytes, spoilt) ? bytes : spoilt;
        }

        Transfer(send, receive, random, Fault, mayLoseBlocks: true);
    }

    /// <summary>Two flipped bits can cancel out in a sum, so this line flips one in a block at most.</summary>
    [Seeded(MaxTest = 200)]
    public void AChecksumCatchesOneFlippedBitInABlock(FsCheck.DoNotSize<int> seed)
    {
        var random = new Random(seed.Item);

        Transfer("sx a", "rx a", random, bytes => random.Next(5) == 0 ? Flip(bytes, random) : bytes, mayLoseBlocks: false);
    }

    /// <summary>Otherwise a program that always failed would keep the promise.</summary>
    [Seeded(MaxTest = 300)]
    public void OverMildNoiseTheFileArrives(FsCheck.DoNotSize<int> seed)
    {
        var random = new Random(seed.Item);
        var (send, receive) = WithCrc[random.Next(WithCrc.Length)];

        var failure = Transfer(send, receive, random, bytes => random.Next(8) == 0 ? Flip(bytes, random) : bytes, mayLoseBlocks: false);

        Assert.That(failure, Is.Null);
    }

    /// <summary>One damaged block of XMODEM or YMODEM in 65,536 has a right CRC, and no receiver can refuse that.</summary>
    private static bool FoolsTheCrc(byte[] block, byte[] spoilt) =>
        block.Length is 133 or 1029
        && spoilt.Length >= block.Length
        && !spoilt.AsSpan(3, block.Length - 3).SequenceEqual(block.AsSpan(3))
        && Apps.Serial.Common.Crc.Xmodem(spoilt.AsSpan(3, block.Length - 3)) == 0;

    private static byte[] Flip(byte[] bytes, Random random)
    {
        bytes[random.Next(bytes.Length)] ^= (byte)(1 << random.Next(8));
        return bytes;
    }

    private static byte[] Spoil(byte[] bytes, Random random, double harshness)
    {
        if (random.NextDouble() > harshness / 2)
            return bytes;
        var start = random.Next(bytes.Length);
        var end = random.Next(start, bytes.Length + 1);
        var noise = new byte[random.Next(1, 6)];
        random.NextBytes(noise);
        return random.Next(6) switch
        {
            0 => [],
            1 => [.. bytes, .. bytes],
            2 => [.. bytes[..start], .. bytes[end..]],
            3 => [.. bytes[..start], .. noise, .. bytes[start..]],
            4 => Flip(Flip(bytes, random), random),
            _ => Flip(bytes, random),
        };
    }

    /// <summary>Asserts the promise, and returns what the receiver said if it failed.</summary>
    private static string? Transfer(string send, string receive, Random random, Func<byte[], byte[]> fault, bool mayLoseBlocks)
    {
        // XMODEM fills its last block, so its files are whole blocks.
        var content = new byte[send.StartsWith("sx", StringComparison.Ordinal) ? 1024 * random.Next(8) : random.Next(12_000)];
        random.NextBytes(content);
        var simulator = new Simulator(1) { TimeLimit = TimeSpan.FromDays(1) };
        var disk = new MemoryFileSystem(simulator.Clock);
        disk.WriteAll("/from/a", content);
        disk.WriteAll("/to/a", Apps.Text.WireText.Encode(Old));
        var system = new Userland(simulator, new Host(null!, disk, simulator.Clock), ProgramTable.Portable(Dialect.Bsd));
        var forth = new SimulatedPipe(simulator);
        var back = new SimulatedPipe(simulator);
        using var senderSaid = new MemoryStream();
        using var receiverSaid = new MemoryStream();
        Task<int> Start(string line, string directory, Stream input, Stream output, Stream error)
        {
            var process = system.Orphan(input, new BadLine(output, fault), directory, _ => null) with { Error = error };
            return system.Start(line.Split(' '), process).Exit;
        }

        var statuses = simulator.Run(() =>
            Task.WhenAll(
                Start(send, "/from", back.Reader, forth.Writer, senderSaid),
                Start(receive, "/to", forth.Reader, back.Writer, receiverSaid)
            )
        );

        using var file = disk.OpenRead("/to/a");
        var stored = new byte[file.Length];
        file.ReadExactly(stored);
        var isExact = stored.SequenceEqual(content);
        // XMODEM has no size and no numbers in its ACKs. If its last block is lost and a stray ACK confirms that, nobody can tell.
        if (send.StartsWith("sx", StringComparison.Ordinal) && mayLoseBlocks && content.Length - stored.Length is 128 or 1024)
            isExact = content.AsSpan().StartsWith(stored);
        var messages = $"{Apps.Text.WireText.Decode(senderSaid.ToArray())}{Apps.Text.WireText.Decode(receiverSaid.ToArray())}";
        var damage = $"{stored.Length} of {content.Length} bytes, alike up to {stored.AsSpan().CommonPrefixLength(content)}";
        Assert.That(isExact || Apps.Text.WireText.Decode(stored) == Old, $"{send}: the file has {damage}; {messages}");
        Assert.That(isExact || (statuses[1] != 0 && receiverSaid.Length > 0), $"{send}: the receiver reports nothing; {messages}");
        // An ACK of XMODEM or YMODEM is one unchecked byte, which noise can make.
        var mayBeMisled = send.StartsWith("sx", StringComparison.Ordinal) || send.StartsWith("sb", StringComparison.Ordinal);
        Assert.That(isExact || mayBeMisled || (statuses[0] != 0 && senderSaid.Length > 0), $"{send}: the sender is silent; {messages}");
        Assert.That(disk.Names("/to").Except(["a", "a.zmodem-part"]), Is.Empty);
        return statuses[1] == 0 ? null : $"{send}: {messages}";
    }

    private sealed class BadLine(Stream line, Func<byte[], byte[]> fault) : OutputStream
    {
        public override void Write(ReadOnlySpan<byte> buffer) => line.Write(fault(buffer.ToArray()));
    }
}
