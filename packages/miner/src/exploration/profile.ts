import type { Analysis, ProfileResult } from '@portent/domain';

/** Ingest makes the profile as it reads, since only it sees the rows that are skipped. This hands it on. */
export const profileAnalysis: Analysis<{ dataset: 'profile' }, { profile: ProfileResult }> = {
  name: 'profile',
  rpc: ['MinerService', 'Profile'],
  inputs: { dataset: 'profile' },
  options: {},
  run: ({ dataset }) => Promise.resolve({ profile: dataset }),
};
