using Conformance.Apps.Serial.Common;
using Conformance.Apps.Text;

namespace Conformance.Apps.Serial.Kermit;

/// <summary>What both sides of Kermit do alike: they agree on terms, and then take turns with one numbered packet each.</summary>
internal abstract class KermitMachine(KermitSettings settings) : TransferMachine
{
    // A long packet's length, sequence number, type, two more lengths and header check. Some Kermits count them, so we leave room.
    private const int LongOverhead = 6;

    private readonly PacketReader _reader = new();

    // A packet is whole before its line end has come.
    public override int TrailingBytes => 1;

    protected KermitSettings Settings => settings;

    protected Retries Retries { get; } = new(settings.Patience);

    protected Parameters Ours { get; private set; } =
        new()
        {
            MaxLength = settings.MaxLength,
            TimeoutSeconds = (int)Math.Ceiling(settings.Patience.Timeout.TotalSeconds),
            EighthBitPrefix = settings.Parity == Parity.None ? Parameters.Willing : (byte)'&',
            CheckType = 3,
            RepeatPrefix = (byte)'~',
            TakesAttributes = true,
        };

    protected Parameters Theirs { get; private set; } = new();

    protected Prefixing Outgoing { get; private set; } = new((byte)'#');

    protected Prefixing Incoming { get; private set; } = new((byte)'#');

    /// <summary>The number of the packet that is being sent or awaited.</summary>
    protected int Sequence { get; private set; }

    protected int NextSequence => (Sequence + 1) % KermitPacket.SequenceNumbers;

    /// <summary>The characters of data that the other side takes in a packet.</summary>
    protected int Room =>
        Theirs.MaxLength - _reader.CheckType - (Theirs.MaxLength > KermitPacket.MaxShortLength ? LongOverhead : KermitPacket.ShortOverhead);

    public override void Receive(byte value)
    {
        if (!_reader.Push(value))
        {
            // A long packet on a slow line may take longer than the timeout, but it has no long gaps.
            if (_reader.IsInPacket)
                Wait(settings.Patience.Gap * 2);
        }
        else if (_reader.Packet is { Type: PacketType.Error } error)
        {
            throw new TransferException($"the other side says: {WireText.Decode(Incoming.Decode(error.Data))}") { IsPeerGone = true };
        }
        else if (_reader.Packet is { } packet)
        {
            Take(packet);
        }
        else
        {
            Retries.NoteDamage();
            Repeat();
        }
    }

    public override void TimeOut()
    {
        if (_reader.IsInPacket)
            Retries.NoteDamage();
        else
            Retries.NoteSilence();
        _reader.Hunt();
        Repeat();
    }

    public override void Cancel(string reason) => Send(Frame(PacketType.Error, Outgoing.Encode(WireText.Encode(reason), Room, out _)));

    protected abstract void Take(KermitPacket packet);

    /// <summary>Gets the transfer going again after damage or silence.</summary>
    protected abstract void Repeat();

    protected void Advance()
    {
        Sequence = NextSequence;
        Retries.Reset();
    }

    /// <summary>A receiver follows the sender's choices where it can.</summary>
    protected void Adopt(Parameters theirs)
    {
        Theirs = theirs;
        Ours = Ours with
        {
            CheckType = theirs.CheckType,
            RepeatPrefix = theirs.RepeatPrefix,
            EighthBitPrefix = Parameters.IsPrefix(theirs.EighthBitPrefix) ? Parameters.Willing : Ours.EighthBitPrefix,
        };
    }

    /// <summary>Each option is used only if both sides have named it.</summary>
    protected void Agree(Parameters theirs)
    {
        Theirs = theirs;
        var eighthBit = Accepted(Ours.EighthBitPrefix, theirs.EighthBitPrefix) ?? Accepted(theirs.EighthBitPrefix, Ours.EighthBitPrefix);
        Outgoing = new Prefixing(Ours.ControlPrefix, eighthBit, Ours.RepeatPrefix == theirs.RepeatPrefix ? Ours.RepeatPrefix : null);
        Incoming = Outgoing with { Control = theirs.ControlPrefix };
        _reader.CheckType = Ours.CheckType == theirs.CheckType ? Ours.CheckType : 1;
        _reader.HasEightBits = eighthBit is null && settings.Parity == Parity.None;
    }

    /// <summary>The current packet as it goes on the line.</summary>
    protected byte[] Frame(PacketType type, byte[] data)
    {
        byte[] bytes = [.. Theirs.Padding, .. new KermitPacket(type, Sequence, data).ToBytes(_reader.CheckType), Theirs.LineEnd];
        return Array.ConvertAll(bytes, settings.WithParity);
    }

    /// <exception cref="TransferException">The name does not fit in a packet.</exception>
    protected byte[] EncodeName(string name)
    {
        var bytes = WireText.Encode(name);
        var encoded = Outgoing.Encode(bytes, Room, out var taken);
        return taken == bytes.Length ? encoded : throw new TransferException("the name is too long for the other side's packets");
    }

    private static byte? Accepted(byte prefix, byte answer) =>
        Parameters.IsPrefix(prefix) && (answer == prefix || answer == Parameters.Willing) ? prefix : null;
}
