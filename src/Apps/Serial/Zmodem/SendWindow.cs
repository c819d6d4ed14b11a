using Conformance.Apps.Serial.Common;

namespace Conformance.Apps.Serial.Zmodem;

/// <summary>
/// What a ZMODEM sender knows of the receiver's position, and how long its subpackets are.
/// <para>
/// A subpacket has no number, so a receiver cannot tell when the line drops or repeats a whole one. We vary their lengths a little. The
/// positions that such a receiver reports are then ones at which no subpacket ended, and we can tell.
/// </para>
/// </summary>
internal sealed class SendWindow(int longestSubpacket, int? chosenSize)
{
    public const int ShortestSubpacket = 2 * SubpacketsInWindow;

    // Enough to keep any serial line busy. It bounds what is sent in vain after an error, and how long an answer can take.
    private const int SubpacketsInWindow = 32;
    private const int SubpacketsPerQuestion = 4;
    private const int AcksBeforeGrowing = 4;

    private readonly int _longest = Math.Max(ShortestSubpacket, Math.Min(longestSubpacket, chosenSize / 2 ?? int.MaxValue));

    // Where the subpackets that the receiver may yet speak of have ended, and which of them asked for an answer.
    private readonly HashSet<long> _ends = [];
    private readonly HashSet<long> _questions = [];
    private int _subpacket = int.MaxValue;
    private int _acksSinceChange;
    private int _sinceQuestion;
    private long _count;
    private long _restartedAt;
    private long _askedAt;

    /// <summary>The receiver has everything before this.</summary>
    public long Confirmed { get; private set; }

    /// <summary>The next byte to send.</summary>
    public long Position { get; private set; }

    public bool IsFull => Position - Confirmed >= Size;

    public int NextLength => Subpacket - (int)(_count % SubpacketsInWindow);

    private int Subpacket => Math.Min(_subpacket, _longest);

    private int Size => chosenSize ?? SubpacketsInWindow * Subpacket;

    public void BeginFile(long position)
    {
        Forget();
        GoBackTo(position);
    }

    /// <summary>Notes a subpacket. True if it is to ask how far the receiver is, as it does at least when it must.</summary>
    public bool Advance(int length, bool mustAsk)
    {
        _count++;
        Position += length;
        _ends.Add(Position);
        if (!mustAsk && ++_sinceQuestion < SubpacketsPerQuestion && Position - _askedAt < Size / 2)
            return false;
        _sinceQuestion = 0;
        _askedAt = Position;
        _questions.Add(Position);
        return true;
    }

    /// <summary>Takes the position of a ZACK or of a ZRPOS. True if it is news.</summary>
    public bool Confirm(long position, bool isAck)
    {
        if (position <= Confirmed)
            return false;
        if (!(isAck ? _questions : _ends).Contains(position))
            throw new TransferException("the receiver has miscounted, as when the line loses or repeats a whole block");
        Confirmed = position;
        _ends.RemoveWhere(end => end <= position);
        _questions.RemoveWhere(end => end <= position);
        if (isAck && position == Position)
            Forget();
        if (++_acksSinceChange == AcksBeforeGrowing)
            Resize(Subpacket * 2);
        return true;
    }

    /// <summary>Goes back after an error, with shorter subpackets.</summary>
    /// <param name="position">Where to go on from.</param>
    /// <param name="isAskedFor">The receiver has named the position, and so passes over what we sent from any other.</param>
    public void Repeat(long position, bool isAskedFor)
    {
        if (isAskedFor && position != _restartedAt)
            Forget();
        GoBackTo(position);
        Resize(Subpacket / 2);
    }

    private void Forget()
    {
        _ends.Clear();
        _questions.Clear();
    }

    private void GoBackTo(long position)
    {
        Confirmed = position;
        Position = position;
        _restartedAt = position;
        _askedAt = position;
    }

    private void Resize(int length)
    {
        _subpacket = Math.Max(length, ShortestSubpacket);
        _acksSinceChange = 0;
    }
}
