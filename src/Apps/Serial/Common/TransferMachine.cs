namespace Conformance.Apps.Serial.Common;

/// <summary>
/// One side of a transfer protocol, as a state machine. Bytes and timeouts go in, and bytes and the next timeout come out; it never
/// touches the line or a clock. Any method may end the transfer by throwing an <see cref="IOException"/>.
/// </summary>
internal abstract class TransferMachine
{
    private const byte CancelKey = 0x18;
    private const byte Backspace = 8;

    private readonly List<byte> _unsent = [];
    private TimeSpan? _newTimeout;

    public bool IsFinished { get; protected set; }

    /// <summary>The bytes that follow the last frame, such as its line end. They must not be left for a shell to read.</summary>
    public virtual int TrailingBytes => 0;

    /// <summary>Every file has been confirmed and only the goodbyes are left, so a line that closes now has lost nothing.</summary>
    public virtual bool IsSayingGoodbye => false;

    /// <summary>Whether <see cref="SendMore"/> has something that needs no answer first.</summary>
    public virtual bool HasMoreToSend => false;

    protected bool HasUnsentBytes => _unsent.Count > 0;

    public abstract void Start();

    public abstract void Receive(byte value);

    /// <summary>The time that was last asked for has passed.</summary>
    public abstract void TimeOut();

    public virtual void SendMore() => throw new InvalidOperationException("this machine sends only in answer");

    /// <summary>Tells the other side to stop. The backspaces erase the cancels if a shell is reading by then.</summary>
    public virtual void Cancel(string reason) => Send([.. Enumerable.Repeat(CancelKey, 10), .. Enumerable.Repeat(Backspace, 10)]);

    public byte[] TakeOutput()
    {
        byte[] output = [.. _unsent];
        _unsent.Clear();
        return output;
    }

    /// <summary>A timeout that starts once the output has been written, or null if the last one is still to run.</summary>
    public TimeSpan? TakeNewTimeout()
    {
        var timeout = _newTimeout;
        _newTimeout = null;
        return timeout;
    }

    protected void Send(params ReadOnlySpan<byte> bytes) => _unsent.AddRange(bytes);

    protected void Wait(TimeSpan timeout) => _newTimeout = timeout;
}
