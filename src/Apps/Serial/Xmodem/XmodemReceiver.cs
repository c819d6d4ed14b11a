using Conformance.Apps.Serial.Common;

namespace Conformance.Apps.Serial.Xmodem;

/// <summary>Receives one file by XMODEM, or a batch by YMODEM.</summary>
internal sealed class XmodemReceiver(Inbox inbox, Patience patience) : TransferMachine
{
    // A sender that knows only checksums ignores C, so after this many timeouts we ask with NAK.
    private const int TimeoutsBeforeChecksum = 3;

    // The first request is often swallowed by a terminal program, so until the first block we ask more often.
    private const int FirstRequestsPerTimeout = 3;

    // So many damaged bytes were a block, and no burst of noise.
    private const int LeastOfABlock = 96;

    // A line that never falls silent must not hold us for ever.
    private const int MaxDiscarded = 4 * XmodemBlock.LongLength;

    // A block whose first bytes were lost may seem to start with EOT, but more of it follows within this time.
    private static readonly TimeSpan EndSilence = TimeSpan.FromMilliseconds(100);

    private readonly Retries _retries = new(patience);
    private readonly List<byte> _bytes = [];
    private State _state;
    private IncomingFile? _file;
    private byte _expected;
    private int _cancels;
    private int _unansweredRequests;
    private bool _hasCrc;
    private bool _hasBegun;
    private bool _hasData;
    private bool _isEndDoubted;
    private bool _isBlockOwed;

    private enum State
    {
        AwaitingBlock,
        InBlock,
        AfterRepeat,
        AfterEndOfFile,
        Discarding,
    }

    public bool IsBatch { get; init; }

    public bool WantsCrc { get; init; }

    public bool IsText { get; init; }

    private bool MayGetChecksum => !_hasBegun && _unansweredRequests >= TimeoutsBeforeChecksum * FirstRequestsPerTimeout;

    public override void Start()
    {
        _hasCrc = WantsCrc;
        if (!IsBatch)
            Open(new FileOffer(""));
        Ask();
    }

    public override void Receive(byte value)
    {
        _bytes.Add(value);
        if (_state is State.AwaitingBlock or State.AfterRepeat)
            Begin(value);
        else if (_state != State.InBlock)
            Discard();
        else if (_bytes.Count < XmodemBlock.WireLength(_bytes[0], _hasCrc))
            Wait(patience.Gap);
        else if (XmodemBlock.Parse([.. _bytes], _hasCrc) is { } block)
            Accept(block);
        else
            Discard();
    }

    public override void TimeOut()
    {
        if (_state == State.AfterEndOfFile)
        {
            End();
        }
        else if (_state == State.AfterRepeat)
        {
            Acknowledge();
        }
        else if (_state == State.AwaitingBlock)
        {
            if (_hasBegun || ++_unansweredRequests % FirstRequestsPerTimeout == 0)
                _retries.NoteSilence();
            Ask();
        }
        else if (MayGetChecksum && XmodemBlock.Parse([.. _bytes], hasCrc: false) is { } block)
        {
            // We have asked in both ways, and the block's length shows which request the sender saw.
            _hasCrc = false;
            Accept(block);
        }
        else
        {
            Reject();
        }
    }

    private void Begin(byte value)
    {
        _cancels = value == XmodemBlock.Cancel ? _cancels + 1 : 0;
        if (_cancels == 2)
            throw TransferException.CancelledByPeer();
        if (value is XmodemBlock.ShortStart or XmodemBlock.LongStart && _bytes.Count == 1)
        {
            _state = State.InBlock;
            Wait(patience.Gap);
        }
        else if (value == XmodemBlock.EndOfFile && _bytes.Count == 1)
        {
            _state = State.AfterEndOfFile;
            Wait(EndSilence);
        }
        else if (value != XmodemBlock.Cancel)
        {
            Discard();
        }
    }

    /// <summary>We answer only when the line is quiet, or the rest of a bad block would be taken for a new one.</summary>
    private void Discard()
    {
        _state = State.Discarding;
        Wait(patience.Gap);
        if (_bytes.Count >= MaxDiscarded)
            Reject();
    }

    private void Reject()
    {
        const byte Backspace = 8;
        const byte Can = XmodemBlock.Cancel;
        if (_bytes.ToArray().AsSpan().TrimEnd(Backspace) is [.., Can, Can, Can, Can, Can])
            throw TransferException.CancelledByPeer();
        _isBlockOwed |= _bytes.Count >= LeastOfABlock;
        _retries.NoteDamage();
        Ask();
    }

    private void Accept(XmodemBlock block)
    {
        var isRepeat = _hasBegun && _file is not null && block.Number == (byte)(_expected - 1);
        if (!isRepeat && block.Number != _expected)
        {
            var hint = !IsBatch && !_hasBegun && block.Number == 0 ? "; the sender seems to use YMODEM, which rb receives" : "";
            throw new TransferException($"block {block.Number} came where block {_expected} was due{hint}");
        }

        _hasBegun = true;
        _isBlockOwed = false;
        _isEndDoubted = false;
        if (isRepeat)
        {
            // If the sender has our first ACK and goes on, a second would confirm a block that we have not seen.
            _retries.NoteDamage();
            _bytes.Clear();
            _state = State.AfterRepeat;
            Wait(patience.Gap);
            return;
        }

        if (_file is null)
            TakeHeader(FileOffer.Parse(block.Data));
        else
            Store(_file, block.Data);
        Acknowledge();
    }

    private void Acknowledge()
    {
        Answer(XmodemBlock.Ack);
        if (!_hasData && !IsFinished)
            Ask();
    }

    private void TakeHeader(FileOffer offer)
    {
        if (offer.Name == "")
            IsFinished = true;
        else
            Open(offer);
    }

    private void Open(FileOffer offer)
    {
        // Neither protocol has a way to skip one file.
        _file = inbox.Open(offer) ?? throw new TransferException("the transfer was cancelled");
        _file.IsText = IsText;
        _expected = 1;
        _retries.Reset();
    }

    private void Store(IncomingFile file, byte[] data)
    {
        var wanted = file.Offer.Size - file.Length ?? data.Length;
        file.Write(data.AsSpan(0, (int)Math.Min(wanted, data.Length)));
        _expected++;
        _hasData = true;
        _retries.Reset();
    }

    private void End()
    {
        if (_file is null)
        {
            // Our answer to the end of the last file was lost.
            _retries.NoteDamage();
            Answer(XmodemBlock.Ack);
            Ask();
            return;
        }

        // One byte is easily made by noise, so the sender has to say it twice.
        if (!_isEndDoubted)
        {
            _isEndDoubted = true;
            Answer(XmodemBlock.Nak);
            return;
        }

        if (_file.Length < _file.Offer.Size)
            throw new TransferException($"the sender ended the file after {_file.Length} of its {_file.Offer.Size} bytes");
        if (_file.Offer.Size is null && _isBlockOwed)
            throw new TransferException("the sender ended the file without repeating a damaged block");
        _file.Commit();
        _file = null;
        _expected = 0;
        _hasData = false;
        Answer(XmodemBlock.Ack);
        IsFinished = !IsBatch;
        if (IsBatch)
            Ask();
    }

    private void Ask() => Answer(_hasCrc && !_hasData && !MayGetChecksum ? XmodemBlock.CrcRequest : XmodemBlock.Nak);

    private void Answer(byte value)
    {
        Send(value);
        _bytes.Clear();
        _state = State.AwaitingBlock;
        Wait(_hasBegun ? patience.Timeout : patience.Timeout / FirstRequestsPerTimeout);
    }
}
