using Conformance.Apps.Programs;
using Conformance.Apps.Serial.Common;
using Conformance.Apps.Serial.Kermit;
using Conformance.Apps.Serial.Xmodem;
using Conformance.Apps.Serial.Zmodem;
using Conformance.Fuzzing.Inputs;
using static Conformance.Fuzzing.Inputs.InvariantException;

namespace Conformance.Fuzzing.Targets;

/// <summary>
/// The serial transfer protocols. An input's first record chooses the side and its options. Each later record is raw bytes, a timeout,
/// or something that gets a correct check, so that mutations reach what lies behind the checks.
/// </summary>
internal static class TransferTargets
{
    private const byte Raw = 0;
    private const byte Silence = 1;
    private const byte Framed = 2;
    private const int Kinds = 3;

    // The bits of the first record.
    private const byte Sends = 1;
    private const byte OptionA = 2;
    private const byte OptionB = 4;

    private const string Promise = "only a transfer's own errors end it, and no file outside the directory changes";

    public static IEnumerable<FuzzTarget> All =>
        [
            Target("xmodem", $"XMODEM's and YMODEM's blocks and answers: {Promise}", NewXmodem, FrameXmodem, XmodemSeeds),
            Target("zmodem", $"ZMODEM's headers and subpackets: {Promise}", NewZmodem, FrameZmodem, ZmodemSeeds),
            Target("kermit", $"Kermit's packets: {Promise}", NewKermit, FrameKermit, KermitSeeds),
        ];

    private static IEnumerable<byte[][]> XmodemSeeds =>
        [
            [[0], [Framed, 1, .. "text\r\n"u8], [Framed, 1], [Raw, 4], [Silence], [Raw, 4], [Silence]],
            [[OptionA | OptionB], [Framed, 0, .. Offer], [Framed, 1, .. "data"u8], [Raw, 4], [Silence], [Raw, 4], [Silence], [Framed, 0]],
            [[Sends], [Raw, 0x15], [Silence], [Raw, 0x15], [Silence], [Raw, 6], [Silence], [Raw, 6]],
            [[Sends | OptionA], [Raw, 67], [Silence], [Raw, 6, 67], [Silence], [Raw, 6, 6, 67], [Silence], [Raw, 6, 0x18, 0x18]],
        ];

    private static IEnumerable<byte[][]> ZmodemSeeds =>
        [
            [
                [0],
                Frame(FrameType.RequestInit),
                Frame(FrameType.File, 0, Offer),
                Frame(FrameType.Data, 0, [.. "da\u0018\u0011"u8]),
                Frame(FrameType.EndOfFile, 4),
            ],
            [
                [OptionA],
                Frame(FrameType.File, 0, [.. "old\020"u8]),
                Frame(FrameType.FileCrc, 1),
                [Silence],
                Frame(FrameType.Finish),
                [Raw, .. "OO"u8],
            ],
            [
                [0],
                [Raw, .. FrameWriter.HexHeader(new(FrameType.SenderInit))],
                Frame(FrameType.File, 0x02030000, [.. "part\0"u8]),
                Frame(FrameType.Data),
            ],
            [
                [Sends],
                Frame(FrameType.ReceiverInit, 0x23000000),
                Frame(FrameType.FileCrc, 2),
                Frame(FrameType.Position),
                Frame(FrameType.Position),
                Frame(FrameType.ReceiverInit, 0x40000004),
                Frame(FrameType.Position),
                Frame(FrameType.Ack, 4),
                Frame(FrameType.Skip),
                Frame(FrameType.Finish),
            ],
        ];

    private static IEnumerable<byte[][]> KermitSeeds =>
        [
            [
                [0],
                Packet('S', 0, Terms),
                Packet('F', 1, "../NEW"),
                Packet('A', 2, "\"#AMJ1!4"),
                Packet('D', 3, "~%&#M#J##"),
                Packet('Z', 4, ""),
                Packet('B', 5, ""),
            ],
            [
                [OptionA],
                Packet('N', 0, ""),
                Packet('S', 0, ""),
                Packet('F', 1, "old"),
                Packet('D', 2, new string('x', 200)),
                [Silence],
                Packet('Z', 3, "D"),
            ],
            [
                [Sends],
                Packet('Y', 0, Terms),
                Packet('Y', 1, ""),
                Packet('Y', 2, ""),
                Packet('N', 3, ""),
                Packet('N', 4, ""),
                Packet('Y', 4, ""),
                Packet('E', 5, "no"),
            ],
            [
                [Sends | OptionB],
                Packet('Y', 0, "*"),
                Packet('Y', 1, ""),
                Packet('Y', 2, "X"),
                [Silence],
                Packet('Y', 3, ""),
                Packet('Y', 4, ""),
            ],
        ];

    private static byte[] Offer => [.. "../secret\u00004 1234567 100644\0"u8];

    private static string Terms => "~' @-#&1~*!J*0+++J\"U1@";

    private static FuzzTarget Target(
        string name,
        string summary,
        Func<byte, Inbox, Outbox, TransferMachine> start,
        Func<byte, byte[], byte[]> frame,
        IEnumerable<byte[][]> seeds
    ) =>
        new(name, summary, input => Run(input, start, frame), _ => seeds.Select(seed => Records.Join(seed))) { Separator = Records.Separator };

    private static void Run(byte[] input, Func<byte, Inbox, Outbox, TransferMachine> start, Func<byte, byte[], byte[]> frame)
    {
        var records = Records.Split(input);
        var options = records[0].AtLeast(1)[0];
        Task<int> Transfer(string name, IReadOnlyList<string> files, Process process, CancellationToken cancellation)
        {
            var log = new TransferLog(name, process) { IsTalkative = true, IsLive = true };
            Collision? collision = (options & OptionB) == 0 ? null : Collision.Backup;
            using var inbox = new Inbox(process, log) { OnCollision = collision, PartSuffix = ".part" };
            using var outbox = new Outbox(process, files, log);
            var machine = start(options, inbox, outbox);
            machine.Start();
            foreach (var record in records.Skip(1).Select(record => record.AtLeast(1)).TakeWhile(_ => !machine.IsFinished))
            {
                if (record[0] % Kinds == Silence)
                    machine.TimeOut();
                else
                    Feed(machine, record[0] % Kinds == Raw ? record[1..] : frame(options, record[1..]));
                while (machine.HasMoreToSend)
                    machine.SendMore();
                machine.TakeOutput();
            }

            return Task.FromResult(0);
        }

        var screen = Sandbox.RunProgram(Transfer, "transfer old part", [], _ => throw new InvariantException("a connection was made"));
        Require(!screen.Contains((byte)'\e'), "an escape sequence from the line has reached the terminal");
    }

    private static void Feed(TransferMachine machine, byte[] bytes)
    {
        foreach (var value in bytes.TakeWhile(_ => !machine.IsFinished))
            machine.Receive(value);
    }

    private static TransferMachine NewXmodem(byte options, Inbox inbox, Outbox outbox)
    {
        var isBatch = (options & OptionA) != 0;
        if ((options & Sends) != 0)
            return new XmodemSender(outbox, Patience.Usual) { IsBatch = isBatch };
        inbox.FirstName = isBatch ? null : "new";
        return new XmodemReceiver(inbox, Patience.Usual) { IsBatch = isBatch, WantsCrc = isBatch, IsText = !isBatch };
    }

    private static TransferMachine NewZmodem(byte options, Inbox inbox, Outbox outbox) =>
        (options & Sends) != 0
            ? new ZmodemSender(outbox, Patience.Usual, new FileRequest(), new SendWindow(SendWindow.ShortestSubpacket, null))
            : new ZmodemReceiver(inbox, Patience.Usual) { Resumes = (options & OptionA) != 0 };

    private static TransferMachine NewKermit(byte options, Inbox inbox, Outbox outbox)
    {
        var settings = new KermitSettings(Patience.Usual) { Parity = (options & OptionB) == 0 ? Parity.None : Parity.Even };
        return (options & Sends) != 0
            ? new KermitSender(outbox, settings)
            : new KermitReceiver(inbox, settings) { Wanted = (options & OptionA) == 0 ? null : "name" };
    }

    /// <summary>From a block's number and its data.</summary>
    private static byte[] FrameXmodem(byte options, byte[] fields)
    {
        fields = fields.AtLeast(1);
        var data = fields.AsSpan(1, Math.Min(fields.Length - 1, XmodemBlock.LongLength));
        return XmodemBlock.Holding(fields[0], data, padding: 0).ToBytes(hasCrc: (options & OptionA) != 0);
    }

    /// <summary>From a header's five bytes, how the subpacket ends, and its data. What is written must be read back as it was.</summary>
    private static byte[] FrameZmodem(byte options, byte[] fields)
    {
        fields = fields.AtLeast(ZmodemHeader.Length + 1);
        var header = ZmodemHeader.Parse(fields);
        var writer = new FrameWriter { HasCrc32 = (options & OptionB) == 0, EscapesAllControls = (options & OptionA) != 0 };
        var data = fields[(ZmodemHeader.Length + 1)..Math.Min(fields.Length, FrameReader.MaxSubpacket)];
        var end = (SubpacketEnd)((int)SubpacketEnd.EndOfFrame + fields[ZmodemHeader.Length] % 4);
        byte[] bytes = [.. writer.Header(header), .. header.HasData ? writer.Subpacket(data, end) : []];
        var reader = new FrameReader();
        Array.ForEach(bytes, value => reader.Push(value));
        Require(reader.Header == header && (!header.HasData || reader.Data.SequenceEqual(data)), "a frame is not read back as it was");
        return bytes;
    }

    /// <summary>From a packet's type, its number and its data. Any bytes must also survive being prefixed.</summary>
    private static byte[] FrameKermit(byte options, byte[] fields)
    {
        fields = fields.AtLeast(2);
        var data = fields[2..Math.Min(fields.Length, KermitSettings.UsualLength)];
        var prefixing = new Prefixing((byte)'#', (options & OptionB) == 0 ? null : (byte)'&', (byte)'~');
        Require(prefixing.Decode(prefixing.Encode(data, int.MaxValue, out _)).SequenceEqual(data), "bytes do not survive being prefixed");
        return new KermitPacket((PacketType)fields[0], fields[1] % KermitPacket.SequenceNumbers, data).ToBytes(checkType: 1);
    }

    private static byte[] Frame(FrameType type, uint value = 0, byte[]? data = null) =>
        [Framed, .. new ZmodemHeader(type, value).ToBytes(), 0, .. data ?? []];

    private static byte[] Packet(char type, byte sequence, string data) =>
        [Framed, (byte)type, sequence, .. data.Select(letter => (byte)letter)];
}
